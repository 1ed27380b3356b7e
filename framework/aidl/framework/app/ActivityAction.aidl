package framework.app;

import framework.content.Intent;

/** Something that an activity does on its main thread, as if its user had asked. */
union ActivityAction {
    /** Calls onBackPressed. */
    Back back;
    /** Calls startActivityForResult. */
    Start start;
    /** Calls setResult if there is a result, then finish. */
    Finish finish;
    /** Calls finishAffinity. */
    FinishAffinity finishAffinity;
    /** Calls onClick with the name of a view. */
    String click;
    /** Calls recreate. */
    Recreate recreate;
    /** Does nothing, for the sake of the reply. */
    Inspect inspect;
    /** Calls bindService with BIND_AUTO_CREATE. */
    Intent bindService;

    parcelable Back {}

    parcelable Start {
        Intent intent;
        /** Negative when no result is wanted. */
        int requestCode = -1;
    }

    parcelable Finish {
        boolean hasResult;
        int resultCode;
        @nullable Intent resultData;
    }

    parcelable FinishAffinity {}

    parcelable Recreate {}

    parcelable Inspect {}
}
