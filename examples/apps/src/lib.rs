//! Two apps: mail asks the gallery for a photo, then asks the gallery's service how large it is.

pub mod gallery;
pub mod mail;

pub mod aidl {
    binderkit::include_aidl!();
}
