//! Seeing calls: their spans, and `BINDERKIT_LOG`.

mod log;
mod spans;
