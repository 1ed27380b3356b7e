package conformance;

/** A later version of `IProbe`, as far as a test needs it. */
@Descriptor(value="conformance.IProbe")
interface INewerProbe {
    void added() = 999;
}
