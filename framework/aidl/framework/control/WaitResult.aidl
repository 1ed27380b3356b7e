package framework.control;

import android.content.ComponentName;
import framework.app.StartResult;

/** How a start ended. */
parcelable WaitResult {
    StartResult result;
    /** The activity that came to the front. */
    @nullable ComponentName who;
    /** The activity never reported that it had resumed. */
    boolean timedOut;
    LaunchState launchState;
    /** From the request until the activity had resumed. */
    long totalTimeNanos;

    @Backing(type="int")
    enum LaunchState {
        /** Nothing had to be shown. */
        UNKNOWN,
        /** A process was started. */
        COLD,
        /** An activity was created. */
        WARM,
        /** An activity was brought back. */
        HOT,
    }
}
