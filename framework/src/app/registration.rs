//! Ties a manifest to the Rust types that implement it.

use std::collections::HashMap;
use std::fmt;

use super::classes::Classes;
use super::{Activity, Application, Instrumentation, Service, activity, application, service};
use crate::content::{ApplicationInfo, Manifest, spelling};

/// An app: a manifest, and a Rust type for each of its classes.
///
/// List it in [`apps!`](crate::apps) to have the zygote fork it, or call [`run`](Self::run) from
/// the `main` of an executable of its own. Classes are named as in the manifest, and created with
/// `Default`. Mistakes are reported when the system boots.
///
/// ```
/// use binderkit_framework::app::{Activity, App};
///
/// #[derive(Default)]
/// struct Inbox;
///
/// impl Activity for Inbox {}
///
/// pub fn app() -> App {
///     App::new(r#"
///         <manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.mail">
///           <application><activity android:name=".Inbox" /></application>
///         </manifest>"#)
///     .activity::<Inbox>(".Inbox")
/// }
/// ```
#[derive(Clone)]
#[must_use]
pub struct App {
    manifest: Vec<u8>,
    package: Option<String>,
    classes: Classes,
    stand_ins: bool,
}

impl App {
    /// An app with this `AndroidManifest.xml`. If it is given no types, stand-ins run for all its classes.
    pub fn new(manifest: impl Into<Vec<u8>>) -> Self {
        Self {
            manifest: manifest.into(),
            package: None,
            classes: Classes::default(),
            stand_ins: false,
        }
    }

    /// The package, for a manifest that leaves it to Gradle's `applicationId`.
    pub fn package(self, package: impl Into<String>) -> Self {
        Self { package: Some(package.into()), ..self }
    }

    /// The type of the `<application>`.
    pub fn application<A: Application + Default>(mut self) -> Self {
        self.classes.application = Some(|base| application::attach(A::default(), base));
        self
    }

    /// The type of the `<activity>` named `class`.
    pub fn activity<A: Activity + Default>(mut self, class: &str) -> Self {
        self.classes.activities.insert(class.into(), |base| activity::attach(A::default(), base));
        self
    }

    /// The type of the `<service>` named `class`.
    pub fn service<S: Service + Default>(mut self, class: &str) -> Self {
        self.classes.services.insert(class.into(), |base| service::attach(S::default(), base));
        self
    }

    /// Replaces the instrumentation in each of the app's processes.
    pub fn instrumentation<I: Instrumentation + Default>(mut self) -> Self {
        self.classes.instrumentation = Some(|| Box::new(I::default()));
        self
    }

    /// Runs stand-ins, which do nothing of their own accord, for the classes that have no type.
    /// Otherwise creating such a class crashes the app, as on Android.
    pub fn stand_ins(self) -> Self {
        Self { stand_ins: true, ..self }
    }

    /// Parses the manifest, and checks the types' names against it.
    pub(crate) fn load(self) -> Result<(Manifest, Classes), String> {
        let Self { manifest, package, mut classes, stand_ins } = self;
        let manifest =
            Manifest::parse_as(manifest, package.as_deref()).map_err(|e| e.to_string())?;
        let app = manifest.application();
        let activities: Vec<_> = manifest.activities().map(|it| it.class_name()).collect();
        let services: Vec<_> = manifest.services().map(|it| it.component.class()).collect();
        classes.activities = qualify(classes.activities, app, "activity", &activities)?;
        classes.services = qualify(classes.services, app, "service", &services)?;
        let has_types = classes.application.is_some()
            || !classes.activities.is_empty()
            || !classes.services.is_empty();
        classes.strict = has_types && !stand_ins;
        Ok((manifest, classes))
    }
}

impl fmt::Debug for App {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("App")
            .field("activities", &self.classes.activities.keys())
            .field("services", &self.classes.services.keys())
            .finish_non_exhaustive()
    }
}

/// The same types under their full class names, each of which must be `declared`.
fn qualify<T>(
    types: HashMap<String, T>,
    app: &ApplicationInfo,
    element: &str,
    declared: &[&str],
) -> Result<HashMap<String, T>, String> {
    let qualified = types.into_iter().map(|(name, constructor)| {
        let class = app.component(&name).class().to_owned();
        if declared.contains(&class.as_str()) {
            return Ok((class, constructor));
        }
        let (package, hint) = (&app.package_name, spelling::hint(&class, declared));
        Err(format!("the manifest of {package} has no <{element}> named {name}{hint}"))
    });
    qualified.collect()
}
