package conformance;

import android.os.SharedMemory;
import conformance.Visit;

/** The object on both sides of every conformance test. Each has an id, by which it reports. */
interface IProbe {
    byte[] echo(in byte[] data);
    byte[] produce(int size);

    void fail(int code, String message);
    void crash(String message);
    oneway void crashOneway();

    IProbe create(int id);
    /** Like `create`, but first reports that it is held and waits for its process's gate. */
    IProbe hold(int id);

    @nullable IBinder reflect(@nullable IBinder object);
    boolean isLocal(IBinder object);

    void keep(IProbe object);
    oneway void keepOneway(IProbe object);
    boolean isKept(IProbe object);
    IProbe[] kept();
    void forget();
    /** Moves what it keeps to `receiver`, by oneway calls. */
    void handOn(IProbe receiver);
    /** Reports the death of each object that it keeps now. */
    void mourn();

    Visit visit();
    /** Calls along `route`. Each stop is listed on the way out, and again on the way back. */
    Visit[] relay(in IProbe[] route);
    /** Has `client` echo, and then sends it mark 0. */
    oneway void callBack(IProbe client);
    /** The visit before, while and after the caller is cleared. */
    Visit[] clearCaller();

    /** Adds `number` to the notes, or -1 if another note is being taken. */
    oneway void note(int number, in byte[] padding);
    oneway void holdOneway(int id);
    /** Reports that the oneway calls before it have run. */
    oneway void mark(int id);
    int[] notes();

    /** Writes each file's index to it, and gives the files back. */
    ParcelFileDescriptor[] stamp(in ParcelFileDescriptor[] files);
    void invert(in SharedMemory memory);
    SharedMemory sealedCopy(in SharedMemory memory);
    /** Those of "shrink", "grow", "write" and "punch" that the descriptor allowed. */
    String[] tamper(in SharedMemory memory);
}
