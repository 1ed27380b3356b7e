//! What generated code calls. Not for people.
