package framework.app;

/** Android's START_ codes. The negative ones are failures. */
@Backing(type="int")
enum StartResult {
    SUCCESS = 0,
    RETURN_INTENT_TO_CALLER = 1,
    TASK_TO_FRONT = 2,
    DELIVERED_TO_TOP = 3,
    SWITCHES_CANCELED = 100,
    RETURN_LOCK_TASK_MODE_VIOLATION = 101,
    ABORTED = 102,
    INTENT_NOT_RESOLVED = -91,
    CLASS_NOT_FOUND = -92,
    FORWARD_AND_REQUEST_CONFLICT = -93,
    PERMISSION_DENIED = -94,
    NOT_ACTIVITY = -95,
    CANCELED = -96,
}
