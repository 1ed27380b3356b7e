package framework.app;

import framework.content.Intent;

/** An intent for onNewIntent, with the package that sent it. */
parcelable ReferrerIntent {
    Intent intent;
    @nullable String referrer;
}
