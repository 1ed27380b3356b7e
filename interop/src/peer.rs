//! Runs the `peer` program.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

/// One implementation, and its options.
pub struct Peer(Command);

/// A process that serves until this is dropped.
pub struct Server(Child);

impl Peer {
    /// `program` is the path of `peer`, and `side` is `ours` or `theirs`.
    pub fn new(program: &str, side: &str) -> Self {
        let mut command = Command::new(program);
        command.arg(side);
        Self(command)
    }

    /// Sets one of the variables that the program reads.
    pub fn with(mut self, variable: &str, value: impl ToString) -> Self {
        self.0.env(variable, value.to_string());
        self
    }

    /// Returns once the service can be found.
    pub fn serve(mut self, address: &str) -> Server {
        let command = self.0.args(["serve", address]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let (mut server, mut line) = (Server(command.spawn().unwrap()), String::new());
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        assert!(line.starts_with("ready"), "{command:?} did not start");
        server
    }

    /// Calls every method, and panics at a wrong answer.
    pub fn call(mut self, address: &str) {
        let status = self.0.args(["call", address]).status().unwrap();
        assert!(status.success(), "{:?} ended with {status}", self.0);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
