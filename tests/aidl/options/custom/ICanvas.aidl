package custom;

import android.graphics.Rect;
import custom.Celsius;
import custom.Surface;
import custom.Unknown;
import wire.Point;

/** Every method returns its first argument. */
interface ICanvas {
    enum Ink { BLACK, RED }
    union Stroke { Ink solidInk = Ink.BLACK; int[] dashes; }
    parcelable Drawing { String title = "untitled"; Stroke stroke; byte[40] digest; }
    parcelable Live { @nullable IBinder owner; float zoom; }

    @nullable Rect[] rects(in @nullable Rect[] value);
    Celsius warmth(in Celsius value);
    Point point(in Point value);
    int draw(int value, in Surface surface, in @nullable Unknown<String> hint);
}
