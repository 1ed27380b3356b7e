package custom;

parcelable Celsius rust_type "crate::custom::Celsius";
