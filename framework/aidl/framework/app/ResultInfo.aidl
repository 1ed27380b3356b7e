package framework.app;

import framework.content.Intent;

/** The arguments of onActivityResult. */
parcelable ResultInfo {
    int requestCode;
    int resultCode;
    @nullable Intent data;
}
