//! What runs in an app's process.
