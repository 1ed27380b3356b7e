//! What apps are written against, and what runs in an app's process.
//!
//! An app implements [`Activity`], and perhaps [`Application`] and [`Service`], and ties those types
//! to its manifest with an [`App`]. Every callback runs on the process's main thread and is handed
//! a [`Context`], through which it reaches the system.
//!
//! ```
//! use binderkit_framework::app::{Activity, App, Context};
//! use binderkit_framework::content::Bundle;
//!
//! const MANIFEST: &str = r#"
//!     <manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.tally">
//!       <application><activity android:name=".Tally" android:exported="true" /></application>
//!     </manifest>"#;
//!
//! #[derive(Default)]
//! struct Tally {
//!     clicks: i32,
//! }
//!
//! impl Activity for Tally {
//!     fn on_create(&mut self, _: &mut Context<Self>, saved: Option<&Bundle>) {
//!         self.clicks = saved.and_then(|state| state.get_as("clicks")).unwrap_or(0);
//!     }
//!
//!     fn on_click(&mut self, cx: &mut Context<Self>, _view: &str) {
//!         self.clicks += 1;
//!         cx.window_mut().set_title(format!("{} so far", self.clicks));
//!     }
//!
//!     fn on_save_instance_state(&mut self, _: &mut Context<Self>, state: &mut Bundle) {
//!         state.insert("clicks", self.clicks);
//!     }
//! }
//!
//! let app = App::new(MANIFEST).activity::<Tally>(".Tally");
//! ```

// As on Android, a component is handed a `context`, which leads through `loaded_apk` to the
// `instrumentation` and the `message` queue, and those lead to components. Only the types on that
// ring name each other. `thread` stands above them all.

mod activity;
mod activity_context;
mod activity_result;
mod application;
mod classes;
mod connection;
mod context;
mod crash;
mod error;
mod handler;
mod instrumentation;
pub(crate) mod launcher;
mod loaded_apk;
mod message;
mod monitor;
mod registration;
mod scope;
mod service;
mod stand_in;
mod starts;
pub(crate) mod thread;
mod window;

pub use activity::Activity;
pub use activity_result::ActivityResult;
pub use application::{Application, Lifecycle};
pub(crate) use classes::Classes;
pub use connection::{BindFlags, Binding, ServiceConnection};
pub use context::Context;
pub use error::{StartError, StartErrorKind};
pub use handler::{Handler, Posted};
pub use instrumentation::{ActivityInstance, Call, Instrumentation, NewActivity, StartActivity};
pub use monitor::{ActivityMonitor, Monitors};
pub use registration::App;
pub use service::{Service, StartCommand, StartId, StartMode};
pub use window::Window;
