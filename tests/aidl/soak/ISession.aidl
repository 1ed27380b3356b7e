package soak;

/** Counts its calls, so that one that is lost, repeated or out of order shows. */
interface ISession {
    /** `number` counts from 0. The reply is the number, and then the data. */
    byte[] post(long number, in byte[] data);
    /** Counted apart from posts. */
    oneway void note(long number);
    long notes();
    /** Asks the session's client for `greet`. */
    long callBack(long challenge);
    /** The complement of `challenge`. Anyone may call it. */
    long greet(long challenge);
    /** Writes `number` to `file`. */
    void stamp(long number, in ParcelFileDescriptor file);
}
