package first;

parcelable Unknown;
parcelable Celsius rust_type "binderkit_tests::custom::Celsius";

/** Every construct that the first release generates code for. */
@Descriptor(value="first.IRenamed")
interface IEverything {
    const int LIMIT = 1 << 4;
    const String NAME = "all";

    enum Small { LOW = -1, MID }
    @Backing(type="int") enum Medium { ONE = 1 }
    /** @deprecated Use Medium. */
    @Backing(type="long") enum Large { WIDE = 1L << 40 }

    @RustDerive(Eq=true, Hash=true)
    union Choice { int number = 7; String text; }

    parcelable Label<T> { long id; }

    parcelable Plain {
        boolean flag = true;
        byte small = -2;
        char letter = 'q';
        float ratio = 0.5f;
        double precise;
        Small[] smalls = {Small.LOW, Small.MID};
        Medium medium = Medium.ONE;
        Large large;
        byte[33] digest;
        int[1][2] grid = {{1, 2}};
        Choice choice;
        Label<String> label;
        Map<String, String> names;
        @nullable(heap=true) Plain next;
    }

    union Handle { IBinder object; ParcelFileDescriptor file; FileDescriptor bare; }

    parcelable Rich {
        IEverything owner;
        @nullable IBinder[] tokens;
        List<Handle> handles;
        ParcelableHolder extension;
        android.os.Bundle extras;
        android.os.PersistableBundle settings;
        @nullable android.os.SharedMemory memory;
        @nullable android.content.ComponentName component;
        CharSequence title;
        Celsius heat;
        Unknown unknown;
    }

    @SensitiveData
    @VintfStability
    interface IVault {
        parcelable Secret { String password; ParcelableHolder extension; }

        @EnforcePermission(allOf={"READ", "WRITE"}) void store(in Secret secret);
        @EnforcePermission(anyOf={"READ", "WRITE"}) Secret fetch();
    }

    /** Returns its argument. */
    @nullable Plain plain(in @nullable Plain value);
    /** Returns its argument. */
    Rich rich(in Rich value);
    /** Counts what the arguments hold. */
    long count(String text, @nullable String note, in byte[] bytes, in @nullable byte[] more,
            in List list, in Map map);
    /** Fills the `out` arguments, and doubles the last. */
    void fill(in ParcelFileDescriptor file, in @nullable ParcelFileDescriptor spare,
            out ParcelFileDescriptor[] slots, out @nullable int[] sevens, inout int[] doubled);
    oneway void poke();
}
