package custom;

parcelable Unknown<T>;
