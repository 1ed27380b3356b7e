use std::sync::Arc;

use binderkit::{Result, Runtime, StubBuilder};
use notes::{INotes, Notes};

fn main() -> Result<()> {
    let notes = StubBuilder::<dyn INotes>::new(Arc::new(Notes::default()));
    let runtime = Runtime::new()?;
    runtime.services().add("notes", &notes.permission_checker(notes::holds).build())?;
    runtime.join()
}
