package lenient;

/** Compiled as Java would take it: any reference may be null. */
interface ILenient {
    parcelable Note { String text; int[] marks; }

    /** Returns `note`. */
    Note echo(in Note note, String name, IBinder token, in String[] words, int count);
}
