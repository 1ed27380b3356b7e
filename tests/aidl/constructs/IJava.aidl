package constructs;

import android.content.ComponentName;
import android.os.Bundle;
import android.os.PersistableBundle;

/** Every method returns its argument unless its comment says otherwise. */
interface IJava {
    Bundle bundle(in Bundle value);
    PersistableBundle persistable(in PersistableBundle value);
    ComponentName component(in ComponentName value);
    CharSequence text(in CharSequence value);
    List list(in List value);
    Map map(in Map value);
    /** Sets "filled" to true. */
    void fill(out Bundle value);
}
