package interop;

import interop.Choice;
import interop.Colour;
import interop.IListener;
import interop.Point;

parcelable Bag {
    @Backing(type="long")
    enum Size { SMALL, HUGE = 1099511627776 }

    Size size = Size.SMALL;
    boolean[] booleans;
    char[] chars;
    long[] longs;
    float[] floats;
    double[] doubles;
    Colour[] colours;
    List<String> strings;
    @nullable String[] sparse;
    @nullable int[] absent;
    int[2][3] matrix;
    List<Point> points;
    Choice[] choices;
    IListener[] listeners;
    @nullable IBinder object;
    ParcelFileDescriptor[] files;
    ParcelableHolder extension;
}
