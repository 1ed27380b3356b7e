package framework.content.wire;

parcelable ConfigurationFields {
    int orientation;
    int screenWidthDp;
    int screenHeightDp;
}
