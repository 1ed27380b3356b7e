package rich;

import android.os.Bundle;

/** Every kind of type that generated code reads. A method returns its argument, if it can. */
interface IRich {
    interface IListener { void poke(); }

    enum Level { LOW = -1, MID, HIGH = 7 }
    @Backing(type="long") enum Span { NONE, WIDE = 1L << 40 }

    parcelable Point { int x; int y = 5; }

    union Shape {
        int radius;
        String label;
        Point[] corners;
        @nullable IBinder token;
    }

    parcelable Scalars {
        boolean flag;
        byte small;
        char letter;
        long large;
        float single;
        double twice;
        Level level = Level.MID;
        Span span = Span.WIDE;
        String name = "unnamed";
        @nullable String note = "none";
    }

    parcelable Arrays {
        boolean[] flags = {true, false};
        byte[] bytes = {1, 2, 3};
        @nullable char[] letters = {'a'};
        long[] longs = {1};
        double[] doubles = {0.5};
        Level[] levels = {Level.LOW};
        @nullable String[] notes = {"a"};
        byte[3] digest;
        int[2][2] grid;
        @nullable String[2][2] sparse;
        @nullable List<Point> points;
        Map<String, Point[]> hands;
    }

    parcelable Tree {
        Shape shape;
        @nullable(heap=true) Tree next;
        Tree[] children;
        ParcelableHolder extension;
    }

    parcelable Objects {
        @nullable IListener listener;
        @nullable IBinder[] tokens;
        @nullable ParcelFileDescriptor file;
        List<ParcelFileDescriptor> files;
    }

    Scalars scalars(in Scalars value);
    Arrays arrays(in Arrays value);
    Tree tree(in Tree value);
    Objects objects(in Objects value);
    Shape[] shapes(in Shape[] value);
    byte[] bytes(in byte[] value);
    String name(String value);
    Bundle bundle(in Bundle value);
    CharSequence text(in CharSequence value);
    List list(in List value);
    Map map(in Map value);
    void outputs(out int[] sized, out @nullable String[] notes, inout Point[] kept, out Point point);
    oneway void notify(in Shape value);
}
