package conformance;

/** Where a call ran, and who made it. -1 stands for unknown. */
parcelable Visit {
    long pid;
    long thread;
    long callerPid;
    long callerUid;
}
