package framework.app;

/** The exception that an ActivityAction raised in the app. */
parcelable ActionFailure {
    /** Java's name without "Exception": ActivityNotFound, Security, AndroidRuntime, IllegalArgument... */
    String exception;
    String message;
}
