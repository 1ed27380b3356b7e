package names;

/** Names that the async code also uses. */
interface IAwaited {
    interface IInner { AsyncService call(out int[] call, in IInnerAsync await, in Future async); }
    parcelable IInnerAsync {}
    parcelable AsyncService {}
    parcelable Future {}
    enum call { ONE }

    void poll(out int[] call);
    void dispatchAsync();
    void asStrong();
    void toAsync();
}
