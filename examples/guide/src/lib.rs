//! A notebook that other processes can write in.

use std::fs::File;
use std::io::Write;
use std::os::fd::BorrowedFd;
use std::sync::{Mutex, mpsc};

use binderkit::{Caller, Error, ErrorKind, Result, Strong, Uid};

mod aidl {
    binderkit::include_aidl!();
}
pub use aidl::com::example::*;

#[derive(Default)]
pub struct Notes {
    notes: Mutex<Vec<String>>,
    listeners: Mutex<Vec<Strong<dyn IListener>>>,
}

impl INotes for Notes {
    fn add(&self, text: &str) -> Result<()> {
        if text.is_empty() {
            return Err(Error::new(ErrorKind::IllegalArgument, "a note needs text"));
        }
        self.notes.lock().unwrap().push(text.to_owned());
        // A listener whose process has died fails, and is forgotten.
        self.listeners.lock().unwrap().retain(|listener| listener.on_note(text).is_ok());
        Ok(())
    }

    fn subscribe(&self, listener: &Strong<dyn IListener>) -> Result<()> {
        self.listeners.lock().unwrap().push(listener.clone());
        Ok(())
    }

    fn export(&self, file: BorrowedFd<'_>) -> Result<()> {
        let text = self.notes.lock().unwrap().join("\n");
        Ok(writeln!(File::from(file.try_clone_to_owned()?), "{text}")?)
    }

    fn count(&self) -> Result<i32> {
        Ok(self.notes.lock().unwrap().len().try_into().unwrap_or(i32::MAX))
    }

    fn clear(&self) -> Result<()> {
        self.notes.lock().unwrap().clear();
        Ok(())
    }
}

/// Only the user who runs the service may clear it.
pub fn holds(permission: &str, caller: Caller) -> bool {
    permission == "CLEAR_NOTES" && caller.uid() == Some(Uid::current())
}

/// A listener that passes each note to a channel.
pub struct Inbox(pub mpsc::Sender<String>);

impl IListener for Inbox {
    fn on_note(&self, text: &str) -> Result<()> {
        self.0.send(text.to_owned()).map_err(|_| ErrorKind::IllegalState.into())
    }
}
