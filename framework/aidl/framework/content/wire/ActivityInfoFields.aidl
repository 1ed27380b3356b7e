package framework.content.wire;

import android.content.ComponentName;
import framework.content.ApplicationInfo;

parcelable ActivityInfoFields {
    ComponentName component;
    @nullable String targetActivity;
    ApplicationInfo application;
    String processName;
    @nullable String taskAffinity;
    int launchMode;
    int documentLaunchMode;
    int persistableMode;
    int flags;
    int configChanges;
    int screenOrientation;
    @nullable String theme;
    @nullable String label;
    @nullable String permission;
    boolean exported;
}
