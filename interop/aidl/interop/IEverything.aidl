package interop;

import interop.Bag;
import interop.Choice;
import interop.Colour;
import interop.IListener;
import interop.Point;

/** Every AIDL type. A method returns its argument unless its comment says otherwise. */
interface IEverything {
    const int REFUSED = 17;

    boolean aBoolean(boolean value);
    byte aByte(byte value);
    char aChar(char value);
    int anInt(int value);
    long aLong(long value);
    float aFloat(float value);
    double aDouble(double value);
    @nullable String aString(@nullable String value);
    Colour aColour(Colour value);
    byte[] bytes(in byte[] value);
    Choice aChoice(in Choice value);
    @nullable Point aPoint(in @nullable Point value);
    Bag aBag(in Bag value);
    @nullable IBinder aBinder(@nullable IBinder value);

    /** Fills `filled` with 1, 2, 3..., reverses `reversed`, and sets `point` to (8, 9). */
    void outputs(out int[] filled, inout String[] reversed, out Point point);
    /** Fails with the service error REFUSED and this message. */
    void refuse(String message);

    /** Returns what `listener` makes of `value`. */
    int callBack(IListener listener, int value);
    /** Tells `listener` of `value`, from outside any two-way call. */
    oneway void callBackLater(IListener listener, int value);
    /** A new listener, which doubles. */
    IListener create();
    /** Whether `listener` lives in this process. */
    boolean owns(IListener listener);
    /** How many listeners this process has. */
    int listeners();

    oneway void note(int number);
    /** The numbers noted since the last call. */
    int[] takeNotes();

    /** Writes `text` to `file`, and returns a descriptor from which it can be read too. */
    ParcelFileDescriptor tee(in ParcelFileDescriptor file, String text);
}
