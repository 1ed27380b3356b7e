package framework.content;

/** Travels as wire.IntentFields. */
parcelable Intent rust_type "crate::content::Intent";
