package framework.content.wire;

parcelable ApplicationInfoFields {
    String packageName;
    @nullable String className;
    String processName;
    int targetSdkVersion;
    int uid;
    @nullable String label;
}
