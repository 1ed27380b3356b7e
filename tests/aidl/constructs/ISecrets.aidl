package constructs;

@SensitiveData
interface ISecrets {
    parcelable Credential { String user; Proof proof; }
    union Proof { String password; byte[] key; }

    /** Returns its argument. */
    Credential credential(in Credential value);
}
