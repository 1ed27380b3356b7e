package constructs;

/** Every method returns its argument. */
@Descriptor(value="constructs.IFormerName")
interface IRecords {
    const int LIMIT = 1 << 31;
    const String GREETING = "hello, " + "world";

    @Backing(type="int")
    enum Mode { OFF, ON = 4, DEFAULT = ON }

    parcelable Defaults {
        const double RATIO = -2.5e-3;
        boolean flag = true;
        byte small = -128;
        char letter = 'q';
        float tiny = 1.5e-30f;
        String text = "x";
        @nullable String maybe = "y";
        byte[] bytes = {-1, 2};
        int[2][2] grid = {{1, 2}, {3, 4}};
        String[33] blanks;
        Mode mode = Mode.ON;
    }

    parcelable Link {
        int value;
        @nullable(heap=true) Link next;
    }

    parcelable Tree {
        Tree[] children;
        @nullable Tree[2] halves;
    }

    parcelable Typed<T> { long id; }

    @FixedSize
    @RustDerive(Copy=true, Ord=true, Hash=true)
    union Key {
        int number = 7;
        char letter;
    }

    Defaults defaults(in Defaults value) = 30;
    Link link(in Link value) = 0;
    Tree tree(in Tree value) = 20;
    Typed<String> typed(in Typed<String> value) = 2;
    Key key(in Key value) = 3;
    Key.Tag tag(Key.Tag value) = 4;
}
