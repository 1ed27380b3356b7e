package custom;

parcelable Surface rust_type "only_on_android::Surface";
