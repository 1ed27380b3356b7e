package framework.content.wire;

import android.content.ComponentName;
import android.os.Bundle;

parcelable IntentFields {
    @nullable String action;
    String[] categories;
    @nullable String data;
    @nullable String mimeType;
    @nullable String packageName;
    @nullable ComponentName component;
    int flags;
    Bundle extras;
}
