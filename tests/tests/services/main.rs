//! The service manager of a `local:` domain, and what the domain does about peers that misbehave.

mod domain;
mod folders;
mod hostile;
mod names;
mod policy;
mod rest;
mod takeover;
mod users;
mod watches;
