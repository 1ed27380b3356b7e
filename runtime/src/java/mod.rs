//! Java's types, in Android's layouts.
