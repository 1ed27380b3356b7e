package constructs;

interface IOutputs {
    parcelable Tally { int count = 1; }

    /** Numbers each element of each array from 1. */
    void fill(out int[] sized, out @nullable String[] optional, out long[2] fixed);
    /** Appends `word` to both lists, and returns how long `fresh` was on arrival. */
    int append(String word, out List<String> fresh, inout List<String> kept);
    /** Adds one to both counts. */
    void bump(out Tally fresh, inout Tally kept);
    /** Copies `source` into every slot, if it is not null. */
    void spread(
            in @nullable ParcelFileDescriptor source, out ParcelFileDescriptor[] slots);
}
