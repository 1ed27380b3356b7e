package android.graphics;

parcelable Rect;
