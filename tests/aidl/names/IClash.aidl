package names;

/** Names that are keywords, that convert alike, or that generated code also uses. */
interface IClash {
    const int kA = 1;
    const int K_A = 2;

    parcelable Option { int type; int self; @nullable Option[] Self; }
    parcelable Vec { Option[] all; String text = "x"; }
    parcelable i32 { int value; }
    parcelable Default<Box> { @nullable(heap=true) Vec boxed; }
    parcelable Send {}
    enum Ok { YES }
    enum None { NOTHING }
    enum value { ONE }
    enum other { ONE }
    parcelable Same<Same> {}
    enum request { ONE }
    union Result { const int K = 1; int k; int self; IBinder marker; }
    interface INested { int echo(request request, inout int[] reply, out Vec service); }
    parcelable NestedStub {}

    int getURL();
    int getUrl();
    int type(int fn, int self, int crate, int request, int reply, out int[] service);
    int clone();
    int into();
    int dispatch(int code);
}
