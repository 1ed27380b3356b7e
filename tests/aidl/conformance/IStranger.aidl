package conformance;

/** An interface that no probe implements. */
interface IStranger {
    void greet();
}
