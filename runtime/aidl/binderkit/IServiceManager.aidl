package binderkit;

import binderkit.IServiceListener;

/** The manager of a local domain. */
interface IServiceManager {
    /** The service error for a name whose process has yet to register it with this manager. */
    const int ERROR_RETURNING = 1;

    /** `claim` numbers the caller's lock file. `tenure` is held until the name is lost. */
    void add(String name, IBinder service, long claim, IBinder tenure);

    @nullable IBinder check(String name);

    String[] list();

    /** Tells `listener` of the name's present service, and of each later one. */
    void watch(String name, IServiceListener listener);

    oneway void unwatch(String name, IServiceListener listener);
}
