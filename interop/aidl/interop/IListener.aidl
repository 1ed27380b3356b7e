package interop;

interface IListener {
    int twice(int value);
    oneway void tell(int value);
}
