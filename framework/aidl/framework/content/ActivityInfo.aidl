package framework.content;

/** Travels as wire.ActivityInfoFields. */
parcelable ActivityInfo rust_type "crate::content::ActivityInfo";
