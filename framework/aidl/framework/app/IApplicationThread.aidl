package framework.app;

import android.content.ComponentName;
import framework.app.ActivityAction;
import framework.app.ClientTransaction;
import framework.content.ApplicationInfo;
import framework.content.Configuration;
import framework.content.Intent;

/** The system server's way into an app. Each call becomes a message for the main thread, in order. */
oneway interface IApplicationThread {
    /** onStartCommand's flag: the service has had this intent before, and asked to have it again. */
    const int START_FLAG_REDELIVERY = 1;
    /** onStartCommand's flag: an earlier delivery never returned. */
    const int START_FLAG_RETRY = 2;

    void bindApplication(String processName, in ApplicationInfo info, in Configuration configuration);
    void scheduleTransaction(in ClientTransaction transaction);
    /** For the Application and the services. Activities are told by transaction. */
    void scheduleConfigurationChanged(in Configuration configuration);
    void scheduleExit();

    /** Answered by serviceDoneExecuting. */
    void scheduleCreateService(long token, in ComponentName component);
    /** Answered by serviceStartFinished. */
    void scheduleServiceArgs(long token, int startId, int flags, in @nullable Intent intent);
    /** Answered by publishService, or by serviceDoneExecuting for a rebind. */
    void scheduleBindService(long token, in Intent intent, boolean rebind);
    /** Answered by unbindFinished. */
    void scheduleUnbindService(long token, in Intent intent);
    /** Answered by serviceDoneExecuting. */
    void scheduleStopService(long token);

    /** Answered by actionFinished, also when the activity is gone. */
    void scheduleAction(long serial, long activityToken, in ActivityAction action);
    /** Answered by syncFinished, once no message is due and the idle handlers have run. */
    void scheduleSync(long serial);
}
