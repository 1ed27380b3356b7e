package framework.content;

/** What an app's process needs to know of its manifest's `application`. */
parcelable ApplicationInfo {
    String packageName;
    /** The Application class, if the manifest names one. */
    @nullable String className;
    @nullable String label;
    int targetSdkVersion;
    int uid;
}
