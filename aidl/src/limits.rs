//! The limits past which input is refused. Below them, time and memory grow in step with the input.

/// The largest file, in bytes.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// How many brackets of any kind may be open at once.
pub const MAX_NESTING: usize = 256;

/// How deep types may be defined in one another, and how many levels of type arguments and array
/// dimensions one type may have.
pub const MAX_TYPE_DEPTH: usize = 64;

/// The longest name as written, dots included, in bytes.
pub const MAX_NAME_BYTES: usize = 1024;

/// How many bytes of text the references to `String` constants may copy in one compilation. Without
/// it, each line of `B = A + A` could double the memory needed.
pub const MAX_COPIED_TEXT_BYTES: usize = 64 << 20;

/// How many errors one run keeps. The rest are only counted.
pub const MAX_ERRORS: usize = 1000;
