package binderkit_rpc;

import binderkit_rpc.INameListener;

/** The names of one RPC server. Runtimes of different releases meet here, so it may only grow. */
interface INames {
    @nullable IBinder check(String name);

    String[] list();

    /** Tells `listener` of the name's present service, and of each later one. */
    void watch(String name, INameListener listener);

    oneway void unwatch(String name, INameListener listener);
}
