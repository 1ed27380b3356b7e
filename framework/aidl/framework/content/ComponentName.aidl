package framework.content;

/** An activity or a service. The class name is fully qualified. */
parcelable ComponentName {
    String packageName;
    String className;
}
