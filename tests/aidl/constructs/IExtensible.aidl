package constructs;

@VintfStability
interface IExtensible {
    parcelable Base { ParcelableHolder extension; }
    parcelable Extension { int level; @nullable IBinder token; }

    /** Returns its argument. */
    Base base(in Base value);
}
