package constructs;

/** Values at the edges of what AIDL can write. */
parcelable Literals {
    const byte LEAST_BYTE = -128;
    const long LEAST_LONG = 1L << 63;
    const float LARGEST_FLOAT = 3.4028235e38f;
    const double NEGATIVE_ZERO = -0.0;
    const String PUNCTUATION = "'{}#%$`/*";

    char apostrophe = ''';
    char quote = '"';
    byte[] noBytes = {};
    byte[2] negativeBytes = {-128, -1};
    String[] noWords = {};
    String[] words = {"a", ""};
    @nullable String[] optionalWords = {"b"};
    String[2] pair = {"c", "d"};
    int[0] nothing;
}
