package android.content;

parcelable ComponentName;
