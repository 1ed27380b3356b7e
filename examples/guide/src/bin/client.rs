use std::os::fd::AsFd;
use std::sync::mpsc;
use std::time::Duration;

use binderkit::{Runtime, Strong};
use notes::{INotes, Inbox, ListenerStub};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let runtime = Runtime::new()?;
    let notes: Strong<dyn INotes> = runtime.services().wait("notes", Duration::from_secs(60))?;

    let (sender, inbox) = mpsc::channel();
    notes.subscribe(&ListenerStub::new_binder(Inbox(sender)))?;
    notes.clear()?;
    notes.add("buy milk")?;
    println!("heard: {}", inbox.recv()?);
    notes.export(std::io::stdout().as_fd())?;
    if notes.get_interface_version()? >= 2 {
        println!("count: {}", notes.count()?);
    }
    Ok(())
}
