//! A private system to boot, drive and assert on, in a plain `#[test]`.
//!
//! Each step returns once the system has settled, so a test needs no sleep. An app's panic comes
//! back as the error of the step. Systems share nothing, and leave nothing behind.
//!
//! ```
//! use binderkit_framework::app::App;
//! use binderkit_framework::testing::System;
//!
//! const MAIL: &str = r#"
//!     <manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.mail">
//!       <uses-sdk android:targetSdkVersion="30" />
//!       <application><activity android:name=".Inbox" android:exported="true" /></application>
//!     </manifest>"#;
//!
//! binderkit_framework::apps! { static APPS = [App::new(MAIL)]; }
//!
//! let system = System::boot(&APPS)?;
//! system.tap("com.example.mail/.Inbox")?;
//! assert_eq!(system.take_callbacks()?.of("Inbox#1"), ["onCreate", "onStart", "onResume"]);
//!
//! system.home()?;
//! system.kill("com.example.mail")?;
//! assert_eq!(system.tasks()?, [["Inbox#1"]]);
//! assert!(system.processes()?.is_empty());
//! # Ok::<(), binderkit_framework::testing::Error>(())
//! ```

mod activity;
mod builder;
mod callbacks;
mod error;
mod queries;
mod steps;
mod system;

pub use activity::{ActivityHandle, State};
pub use builder::SystemBuilder;
pub use callbacks::{Callback, Callbacks};
pub use error::{Error, Result};
pub use queries::Process;
pub use system::System;

pub use crate::server::Timeouts;
