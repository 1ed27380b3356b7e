package framework.app;

import android.content.ComponentName;
import framework.app.ActionReply;
import framework.app.IActivityTaskManager;
import framework.app.IApplicationThread;
import framework.app.IServiceConnection;
import framework.content.Intent;

/** Processes and services. The published object takes only attachApplication. */
interface IActivityManager {
    const String SERVICE_NAME = "activity";

    const int BIND_AUTO_CREATE = 0x1;
    const int BIND_ABOVE_CLIENT = 0x8;
    const int BIND_WAIVE_PRIORITY = 0x20;
    const int BIND_IMPORTANT = 0x40;

    /** The objects that speak for one process. Holding them is the proof of being that process. */
    parcelable Attachment {
        IActivityManager activityManager;
        IActivityTaskManager activityTaskManager;
    }

    /** What onStartCommand asks for, should the process die. */
    @Backing(type="int")
    enum StartMode {
        STICKY_COMPATIBILITY = 0,
        STICKY = 1,
        NOT_STICKY = 2,
        REDELIVER_INTENT = 3,
    }

    /** A new process reports in, with the number that the zygote gave it. */
    Attachment attachApplication(IApplicationThread thread, long startSeq);
    /** The process then ends itself. */
    void handleApplicationCrash(String message);

    /** Null if there is no such service. */
    @nullable ComponentName startService(in Intent service, boolean requireForeground, String callingPackage);
    /** Whether there was such a service to stop. */
    boolean stopService(in Intent service);
    /** stopSelf. A negative id stops the service whatever its latest start. */
    boolean stopServiceToken(long token, int startId);
    void setServiceForeground(long token, boolean foreground);
    /** False if there is no such service. A binding made with an activity's token ends with the activity. */
    boolean bindService(long activityToken, in Intent service, IServiceConnection connection, int flags,
            String callingPackage);
    /** False if the connection was not bound. */
    boolean unbindService(IServiceConnection connection);

    void publishService(long token, in Intent intent, @nullable IBinder service);
    void unbindFinished(long token, in Intent intent, boolean doRebind);
    void serviceStartFinished(long token, int startId, StartMode mode);
    void serviceDoneExecuting(long token);
    void connectedFinished();

    void actionFinished(long serial, in ActionReply reply);
    void syncFinished(long serial);
}
