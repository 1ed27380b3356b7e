//! A private system for tests.
