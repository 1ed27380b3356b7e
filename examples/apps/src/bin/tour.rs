//! Boots a system with both apps, uses them, and prints their callbacks.

use binderkit_framework::testing::{Result, System};
use example_apps::{gallery, mail};

binderkit_framework::apps! { static APPS = [mail::app(), gallery::app()]; }

fn main() -> Result {
    let system = System::boot(&APPS)?;
    let compose = system.tap("com.example.mail/.Compose")?;
    report(&system, "tap Mail")?;

    compose.click("attach")?;
    system.resumed()?.click("cat")?;
    report(&system, "attach a photo")?;

    system.home()?;
    system.kill("com.example.mail")?;
    report(&system, "go home, and kill Mail")?;

    system.tap("com.example.mail/.Compose")?;
    report(&system, "tap Mail again")
}

fn report(system: &System, step: &str) -> Result {
    println!("{step}");
    for callback in system.take_callbacks()?.iter() {
        println!("    {:<22}{callback}", callback.process());
    }
    println!("    the screen shows: {}\n", system.resumed()?.title()?);
    Ok(())
}
