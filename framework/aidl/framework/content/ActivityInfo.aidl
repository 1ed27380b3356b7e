package framework.content;

/** What an app's process needs to know of an `activity`. */
parcelable ActivityInfo {
    /** The class to create: for an alias, its target. */
    ComponentName component;
    @nullable String label;
    @nullable String theme;
    boolean translucent;
    /** `persistableMode` is `persistAcrossReboots`. */
    boolean persistable;
}
