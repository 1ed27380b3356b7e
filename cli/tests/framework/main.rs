//! `demo`, `scenario`, `system` and `am`, run as their users run them.

mod demo;
mod live;
mod sandbox;
mod scenario;
