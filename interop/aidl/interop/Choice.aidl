package interop;

import interop.Point;

@RustDerive(Clone=true, PartialEq=true)
union Choice {
    long number;
    String text;
    Point point;
}
