//! The system server.
