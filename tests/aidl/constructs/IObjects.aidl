package constructs;

/** Every method returns its argument. */
interface IObjects {
    interface IListener { int poke(); }

    parcelable Bag {
        IListener listener;
        @nullable IBinder token;
        IBinder[2] pair;
        List<ParcelFileDescriptor> files;
    }

    union Handle {
        IBinder object;
        ParcelFileDescriptor file;
    }

    IListener listener(IListener value);
    @nullable IListener[] listeners(in @nullable IListener[] value);
    @nullable IBinder token(@nullable IBinder value);
    ParcelFileDescriptor file(in ParcelFileDescriptor value);
    FileDescriptor bareFile(in FileDescriptor value);
    Bag bag(in Bag value);
    Handle handle(in Handle value);
}
