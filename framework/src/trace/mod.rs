//! What happened in all processes, on one clock.
