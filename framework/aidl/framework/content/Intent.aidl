package framework.content;

import android.os.Bundle;

/** What to start, by name or by description. */
parcelable Intent {
    @nullable String action;
    @nullable String data;
    @nullable String mimeType;
    String[] categories;
    @nullable String packageName;
    @nullable ComponentName component;
    int flags;
    @nullable Bundle extras;
}
