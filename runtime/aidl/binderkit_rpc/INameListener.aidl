package binderkit_rpc;

/** Watches one name. */
oneway interface INameListener {
    void onService(IBinder service);
}
