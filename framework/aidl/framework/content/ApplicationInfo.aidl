package framework.content;

/** Travels as wire.ApplicationInfoFields. */
parcelable ApplicationInfo rust_type "crate::content::ApplicationInfo";
