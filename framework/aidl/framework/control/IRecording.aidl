package framework.control;

/** Tells those who did not boot a system where its recording is. */
interface IRecording {
    const String SERVICE_NAME = "recording";

    String getFolder();
}
