package interop;

@RustDerive(Clone=true, PartialEq=true)
parcelable Point {
    int x;
    int y = 5;
}
