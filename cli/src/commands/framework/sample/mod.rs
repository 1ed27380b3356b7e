//! The app that `binderkit demo` launches.

use binderkit_framework::app::{Activity, App, Application, Context};
use binderkit_framework::content::Bundle;

pub(super) const MANIFEST: &str = include_str!("AndroidManifest.xml");

binderkit_framework::apps! {
    pub(super) static APPS = [App::new(MANIFEST).application::<HelloApp>().activity::<MainActivity>(".MainActivity")];
}

#[derive(Default)]
struct HelloApp;

impl Application for HelloApp {}

#[derive(Default)]
struct MainActivity;

impl Activity for MainActivity {
    fn on_create(&mut self, cx: &mut Context<Self>, _: Option<&Bundle>) {
        cx.window_mut().set_title("Hello, Binder");
    }
}
