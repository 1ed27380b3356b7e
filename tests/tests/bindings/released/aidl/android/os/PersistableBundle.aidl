package android.os;

parcelable PersistableBundle;
