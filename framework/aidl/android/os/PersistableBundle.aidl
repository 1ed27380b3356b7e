package android.os;

/** Shipped by the runtime. */
parcelable PersistableBundle;
