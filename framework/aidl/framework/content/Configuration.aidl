package framework.content;

/** The display as activities see it. It is in landscape when it is wider than high. */
parcelable Configuration {
    int screenWidthDp;
    int screenHeightDp;
}
