//! The system server.

mod pm;
