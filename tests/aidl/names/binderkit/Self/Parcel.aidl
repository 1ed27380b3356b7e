package binderkit.Self;

parcelable Parcel { core.fmt inner; }
