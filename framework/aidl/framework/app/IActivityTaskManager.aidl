package framework.app;

import android.content.ComponentName;
import framework.app.SavedState;
import framework.app.StartResult;
import framework.content.Intent;

/**
 * Activities and tasks. Each process gets an object of its own when it attaches.
 * A token of another app's activity is refused; one of an activity that is gone is ignored.
 */
interface IActivityTaskManager {
    /** In place of a token, for a context that is not an activity. */
    const long NO_TOKEN = 0;
    const int USER_CURRENT = -2;

    /** `resultTo` is the calling activity. A negative request code asks for no result. */
    StartResult startActivity(String callingPackage, in Intent intent, long resultTo, int requestCode);
    StartResult startActivityAsUser(String callingPackage, in Intent intent, long resultTo, int requestCode,
            int userId);

    /** Whether the activity is now finishing. */
    boolean finishActivity(long token, int resultCode, in @nullable Intent resultData);
    boolean finishActivityAffinity(long token);
    boolean moveActivityTaskToBack(long token, boolean nonRoot);

    void activityResumed(long token);
    void activityIdle(long token);
    void activityPaused(long token);
    /** The state last saved, if the activity has any. */
    void activityStopped(long token, in @nullable SavedState state);
    void activityDestroyed(long token);

    /** -1 if the activity is gone, or if `onlyRoot` is set and it is not its task's root. */
    int getTaskForActivity(long token, boolean onlyRoot);
    /** Who will get this activity's result. */
    @nullable ComponentName getCallingActivity(long token);
}
