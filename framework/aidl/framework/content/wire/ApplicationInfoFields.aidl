package framework.content.wire;

parcelable ApplicationInfoFields {
    String packageName;
    String namespace;
    @nullable String className;
    String processName;
    int targetSdkVersion;
    int uid;
    @nullable String label;
}
