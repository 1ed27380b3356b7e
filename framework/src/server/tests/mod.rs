//! The core, stepped under a simulated clock against simulated apps.

mod caller_checks;
mod death;
mod fake_app;
mod oom_adj;
mod phone;
mod random;
mod real_processes;
mod services;
mod starts;
mod timeouts;
