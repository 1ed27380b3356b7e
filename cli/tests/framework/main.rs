//! `demo`, `scenario`, `system` and `am`, run as their users run them.

mod demo;
mod live;
mod manual;
mod sandbox;
mod scenario;
