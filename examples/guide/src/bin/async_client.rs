use std::time::Duration;

use binderkit::{Async, Result, Runtime};
use notes::{INotes, INotesAsync};

#[tokio::main]
async fn main() -> Result<()> {
    let runtime = Runtime::new()?;
    let notes: Async<dyn INotes> =
        runtime.services().wait_async("notes", Duration::from_secs(60)).await?;

    notes.clear().await?;
    tokio::try_join!(notes.add("buy milk"), notes.add("call home"))?;
    println!("count: {}", notes.count().await?);
    Ok(())
}
