package framework.app;

import android.content.ComponentName;

/** A client's end of bindService. The app answers each call with IActivityManager.connectedFinished. */
oneway interface IServiceConnection {
    /**
     * The service's binder has changed. A null one after a real one is a disconnection.
     * `dead` says that this binding will never connect again.
     */
    void connected(in ComponentName name, @nullable IBinder service, boolean dead);
    /** The service's process died. The binding stands, and connects again after a restart. */
    void disconnected(in ComponentName name);
}
