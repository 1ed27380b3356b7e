package framework.app;

import android.os.Bundle;
import android.os.PersistableBundle;

/** What onSaveInstanceState wrote. */
parcelable SavedState {
    Bundle state;
    @nullable PersistableBundle persistentState;
}
