/** With no package, this lands in the module that includes the bindings. */
interface ILoose {
    enum Kind { PLAIN }
    @nullable String[] echo(in @nullable String[] value);
}
