package framework.app;

import framework.app.ActionFailure;

/** How an ActivityAction went, and the activity after it. */
parcelable ActionReply {
    @nullable ActionFailure failure;
    String title;
    boolean visible;
    /** The object of the activity's latest binding, once that is connected. */
    @nullable IBinder service;
}
