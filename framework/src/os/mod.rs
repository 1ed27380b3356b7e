//! Processes, threads and message loops.
