use std::sync::mpsc;
use std::time::Duration;

use binderkit::testing::Domain;
use binderkit::{ErrorKind, Result};
use notes::{Inbox, ListenerStub, Notes, NotesStub};

#[test]
fn a_listener_hears_of_notes_and_its_death_does_no_harm() -> Result<()> {
    let domain = Domain::new()?;
    let notes = domain.serve(NotesStub::new_binder(Notes::default()))?;
    let (sender, inbox) = mpsc::channel();
    let listener = domain.serve(ListenerStub::new_binder(Inbox(sender)))?;

    notes.subscribe(&listener)?;
    notes.add("first")?;
    assert_eq!(inbox.recv_timeout(Duration::from_secs(60)).unwrap(), "first");

    domain.kill(&listener)?;
    notes.add("second")
}

#[test]
fn errors_reach_the_caller() -> Result<()> {
    let domain = Domain::new()?;
    let notes = domain.serve(NotesStub::new_binder(Notes::default()))?;
    assert_eq!(notes.add("").unwrap_err().kind(), ErrorKind::IllegalArgument);
    assert_eq!(notes.clear().unwrap_err().kind(), ErrorKind::Security);

    domain.kill(&notes)?;
    assert_eq!(notes.add("late").unwrap_err().kind(), ErrorKind::DeadObject);
    Ok(())
}
