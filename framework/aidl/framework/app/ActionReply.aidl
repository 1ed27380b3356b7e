package framework.app;

import framework.app.ActionFailure;

/** How an ActivityAction went, and the activity's window after it. */
parcelable ActionReply {
    @nullable ActionFailure failure;
    String title;
    boolean visible;
}
