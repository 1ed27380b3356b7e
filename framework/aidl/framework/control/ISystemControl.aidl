package framework.control;

import android.content.ComponentName;
import framework.app.ActionReply;
import framework.app.ActivityAction;
import framework.app.StartResult;
import framework.content.Intent;
import framework.control.SystemState;
import framework.control.WaitResult;

/** What a phone's user and its shell can do. Only the system's owner may call it, and no app. */
interface ISystemControl {
    const String SERVICE_NAME = "control";
    /** In place of a token: whichever activity is in front. */
    const long TOP_ACTIVITY = 0;

    /**
     * Installs an app, or stops and replaces it, and returns its package's name. `packageName` is for
     * a manifest that names none. Without an executable the zygote runs the app itself.
     * The first app with a HOME activity is the launcher.
     */
    String install(in byte[] manifest, @nullable String packageName, @nullable String executable);
    /** The enabled activity whose name is most like this one, if any is installed. */
    @nullable ComponentName getNearestActivity(in ComponentName activity);
    @nullable ComponentName getNearestService(in ComponentName service);

    /** The launcher, which must be in front, starts the activity as for a tap on its icon. */
    ActionReply tap(in ComponentName activity, long timeoutMillis);
    /** Returns once the activity has acted. Back is one of the actions. */
    ActionReply perform(long activityToken, in ActivityAction action, long timeoutMillis);
    /** Brings the launcher to the front, starting it if need be. */
    void home();
    void rotate();

    /** Starts as the system does: past every check, and with NEW_TASK. */
    StartResult startActivity(in Intent intent, int userId);
    WaitResult startActivityAndWait(in Intent intent, int userId, long timeoutMillis);
    @nullable ComponentName startService(in Intent intent, boolean requireForeground);
    boolean stopService(in Intent intent);

    /** Kills the package's processes as the low-memory killer would. Visible ones only if asked. */
    void kill(String packageName, boolean evenIfVisible);
    void forceStop(String packageName);

    /** Returns once nothing is under way in the server or due in any app. A timeout names what still was. */
    SystemState waitUntilSettled(long timeoutMillis);
    SystemState getState();
}
