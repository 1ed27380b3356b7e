package constructs;

/**
 * None of this may run as a doctest, or end a comment: /* // <b>bold</b> <script> [link]
 *
 *     panic!("indented");
 *
 * ```
 * panic!("fenced");
 * ```
 *
 * ~~~
 * panic!("fenced with tildes");
 * ~~~
 *
 * <pre>
 *   ```
 *   panic!("preformatted");
 * </pre>
 */
interface IDocumented {
    /**
     * Doubles a number, unlike {@link #ping}.
     *
     * @param number any "number"
     * @return twice as much
     * @deprecated Multiply it
     *     yourself.
     */
    int twice(int number);

    /** @hide */
    oneway void ping();

    /** @deprecated */
    enum Old {
        /** The only one. */
        ONE,
    }
}
