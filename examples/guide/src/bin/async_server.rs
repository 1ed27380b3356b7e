use std::os::fd::BorrowedFd;
use std::sync::{Arc, Mutex};

use binderkit::{Async, AsyncStubBuilder, Error, ErrorKind, Result, Runtime, Strong};
use notes::{IListener, IListenerAsync, INotes, INotesAsync};
use tokio::io::AsyncWriteExt;
use tokio::sync::broadcast;

struct Notes {
    notes: Mutex<Vec<String>>,
    news: broadcast::Sender<String>,
}

impl INotesAsync for Notes {
    async fn add(&self, text: &str) -> Result<()> {
        if text.is_empty() {
            return Err(Error::new(ErrorKind::IllegalArgument, "a note needs text"));
        }
        self.notes.lock().unwrap().push(text.to_owned());
        // This fails only if nobody is listening.
        let _ = self.news.send(text.to_owned());
        Ok(())
    }

    async fn subscribe(&self, listener: &Strong<dyn IListener>) -> Result<()> {
        tokio::spawn(forward(self.news.subscribe(), listener.to_async()));
        Ok(())
    }

    async fn export(&self, file: BorrowedFd<'_>) -> Result<()> {
        let text = self.notes.lock().unwrap().join("\n") + "\n";
        let mut file = tokio::fs::File::from_std(file.try_clone_to_owned()?.into());
        file.write_all(text.as_bytes()).await?;
        Ok(file.flush().await?)
    }

    async fn clear(&self) -> Result<()> {
        self.notes.lock().unwrap().clear();
        Ok(())
    }

    async fn count(&self) -> Result<i32> {
        Ok(self.notes.lock().unwrap().len().try_into().unwrap_or(i32::MAX))
    }
}

/// Ends when the listener dies, or falls a whole channel behind.
async fn forward(
    mut news: broadcast::Receiver<String>,
    listener: Async<dyn IListener>,
) -> Result<()> {
    loop {
        tokio::select! {
            death = listener.as_binder().death() => return death,
            text = news.recv() => match text {
                Ok(text) => listener.on_note(&text).await?,
                Err(_) => return Ok(()),
            },
        }
    }
}

#[tokio::main]
async fn main() -> Result<()> {
    let notes = Notes { notes: Mutex::default(), news: broadcast::Sender::new(1024) };
    let notes = AsyncStubBuilder::<dyn INotes>::new(Arc::new(notes));
    let notes = notes.permission_checker(notes::holds).build()?;
    let runtime = Runtime::new()?;
    runtime.services().add_async("notes", &notes).await?;
    std::future::pending().await
}
