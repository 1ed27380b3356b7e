package binderkit;

/** Watches one name. */
oneway interface IServiceListener {
    void onService(IBinder service);
}
