//! What the targets share.

pub mod script;
pub mod seeds;
pub mod stage;
pub mod text;
