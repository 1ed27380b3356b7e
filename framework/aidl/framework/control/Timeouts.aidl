package framework.control;

/** How long the server waits for apps, in milliseconds. The defaults are Android's. */
parcelable Timeouts {
    long pause = 500;
    long stop = 11000;
    long destroy = 10000;
    long idle = 10000;
    long attach = 10000;
    /** A background caller's service gets ten times as long. */
    long service = 20000;
    long startForeground = 10000;
    /** The first delay before a dead service is restarted. */
    long serviceRestart = 1000;
}
