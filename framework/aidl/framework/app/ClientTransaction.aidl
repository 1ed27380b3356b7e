package framework.app;

import framework.app.ReferrerIntent;
import framework.app.ResultInfo;
import framework.app.SavedState;
import framework.content.ActivityInfo;
import framework.content.Configuration;
import framework.content.Intent;

/** Work for one activity: callbacks to run in order, then a state to end in. */
parcelable ClientTransaction {
    long activityToken;
    ClientTransactionItem[] callbacks;
    @nullable ActivityLifecycleItem lifecycleStateRequest;

    union ClientTransactionItem {
        LaunchActivityItem launch;
        ActivityRelaunchItem relaunch;
        NewIntentItem newIntent;
        ActivityResultItem activityResult;
        ActivityConfigurationChangeItem configurationChange;
    }

    union ActivityLifecycleItem {
        StartActivityItem start;
        ResumeActivityItem resume;
        PauseActivityItem pause;
        StopActivityItem stop;
        DestroyActivityItem destroy;
    }

    /** Creates the activity. Pending intents and results are delivered before its first onResume. */
    parcelable LaunchActivityItem {
        Intent intent;
        ActivityInfo info;
        /** This is the n-th record of its simple class name to enter a task, from 1. */
        int instance;
        Configuration configuration;
        @nullable String referrer;
        @nullable SavedState savedState;
        ResultInfo[] pendingResults;
        ReferrerIntent[] pendingNewIntents;
    }

    /** Destroys the activity and creates it again from its saved state. */
    parcelable ActivityRelaunchItem {
        Configuration configuration;
        ResultInfo[] pendingResults;
        ReferrerIntent[] pendingNewIntents;
    }

    parcelable NewIntentItem {
        ReferrerIntent[] intents;
        /** The activity is to be resumed once it has the intents. */
        boolean resume;
    }

    parcelable ActivityResultItem {
        ResultInfo[] results;
    }

    parcelable ActivityConfigurationChangeItem {
        Configuration configuration;
    }

    /** Not answered. */
    parcelable StartActivityItem {}

    /** Answered by activityResumed, and by activityIdle once the main thread has nothing to do. */
    parcelable ResumeActivityItem {}

    /** Answered by activityPaused. */
    parcelable PauseActivityItem {
        boolean finished;
        boolean userLeaving;
        boolean dontReport;
    }

    /** Answered by activityStopped. */
    parcelable StopActivityItem {}

    /** Answered by activityDestroyed. */
    parcelable DestroyActivityItem {
        boolean finished;
    }
}
