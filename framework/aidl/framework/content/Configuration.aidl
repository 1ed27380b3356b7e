package framework.content;

/** Travels as wire.ConfigurationFields. */
parcelable Configuration rust_type "crate::content::Configuration";
