package android.content;

/** Shipped by the runtime. */
parcelable ComponentName;
