//! Files of steps to play on a system, and of what each should lead to.

mod action;
mod expectation;
mod file;
#[cfg(fuzzing)]
mod fuzzing;
mod outcome;
#[cfg(test)]
mod tests;
mod value;

use std::fmt::Display;
use std::path::{Path, PathBuf};

pub use outcome::{DeliveredResult, Outcome};

use self::action::Action;
use self::expectation::TRACKED;
use self::file::{Contents, Step};
use crate::app::{self, StartError, launcher};
use crate::content::InputError;
use crate::content::input::{self, Place};
use crate::testing::{self, ActivityHandle, Callback, System};

/// Apps, and steps to play on them.
///
/// ```
/// use binderkit_framework::scenario::Scenario;
/// use binderkit_framework::testing::System;
///
/// binderkit_framework::apps! { static APPS = []; }
///
/// let scenario = Scenario::parse(r#"
///     manifests = ['''
///         <manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.mail">
///           <application><activity android:name=".Inbox" android:exported="true" /></application>
///         </manifest>''']
///
///     [[step]]
///     do = "tap"
///     activity = "com.example.mail/.Inbox"
///     calls = { "Inbox#1" = ["onCreate", "onStart", "onResume"] }
/// "#)?;
/// let system = System::boot(&APPS)?;
/// scenario.install(&system)?;
/// for outcome in scenario.play(&system) {
///     assert_eq!(outcome?.failures, []);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scenario {
    text: String,
    file: Option<PathBuf>,
    contents: Contents,
}

impl Scenario {
    /// Reads a file. Paths in it are relative to its folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let path = path.as_ref();
        let scenario =
            input::decode(&input::read(path)?, None).and_then(|text| Self::new(text, Some(path)));
        scenario.map_err(|error| error.in_file(Some(path)))
    }

    /// Parses a file's text. Paths in it are relative to the working directory.
    pub fn parse(text: &str) -> Result<Self, InputError> {
        Self::new(text.to_owned(), None)
    }

    fn new(text: String, file: Option<&Path>) -> Result<Self, InputError> {
        Ok(Self { contents: file::parse(&text, file)?, text, file: file.map(Path::to_owned) })
    }

    /// What the file says that it shows.
    pub fn about(&self) -> Option<&str> {
        self.contents.about.as_deref()
    }

    /// Installs the scenario's apps.
    pub fn install(&self, system: &System) -> testing::Result {
        self.contents.manifests.iter().try_for_each(|manifest| system.install(manifest))
    }

    /// Plays a step for each item that is taken. An expectation that fails is part of its step's
    /// outcome. An error is a step that cannot be played, and is the last item.
    pub fn play(&self, system: &System) -> impl Iterator<Item = Result<Outcome, InputError>> {
        self.contents.steps.iter().scan(true, move |going, step| {
            let outcome = going.then(|| self.play_step(step, system))?;
            *going = outcome.is_ok();
            Some(outcome.map_err(|cause| {
                self.error(step.offset, format!("cannot {}: {cause}", step.action))
            }))
        })
    }

    fn play_step(&self, step: &Step, system: &System) -> testing::Result<Outcome> {
        let refusal = match system.as_step(&step.action, || perform(&step.action, system)) {
            Ok(()) => None,
            Err(testing::Error::Start(refusal)) => Some(refusal),
            Err(error) => return Err(error),
        };
        let callbacks = system.take_callbacks()?;
        // Only activities are numbered, which sets them apart from an Application or a service.
        let is_tracked =
            |it: &&Callback| it.instance().contains('#') && TRACKED.contains(&it.name());
        let result = |callback: &Callback| {
            let (request_code, result_code) = callback.result()?;
            Some(DeliveredResult { to: callback.instance().to_owned(), request_code, result_code })
        };
        let mut outcome = Outcome {
            title: step.action.to_string(),
            callbacks: callbacks.iter().filter(is_tracked).map(Callback::to_string).collect(),
            tasks: system.tasks()?,
            results: callbacks.iter().filter_map(result).collect(),
            processes: system.processes()?,
            error: refusal.as_ref().map(|refusal| refusal.kind().name().to_owned()),
            message: refusal.map(|refusal| self.explain(&refusal, &step.action)),
            failures: Vec::new(),
        };
        for (offset, expectation) in &step.expectations {
            let faults = expectation.faults(&outcome);
            outcome.failures.extend(faults.iter().map(|fault| self.error(*offset, fault)));
        }
        Ok(outcome)
    }

    fn explain(&self, refusal: &StartError, action: &Action) -> String {
        let unknown = action
            .target()
            .and_then(|target| action::unknown_activity(target, &self.contents.manifests));
        unknown.unwrap_or_else(|| refusal.message().to_owned())
    }

    fn error(&self, offset: usize, cause: impl Display) -> InputError {
        InputError::at(Place::of(&self.text, offset), cause).in_file(self.file.as_deref())
    }
}

fn perform(action: &Action, system: &System) -> testing::Result {
    match action {
        Action::Tap(activity) => system.tap(activity).map(drop),
        Action::Start { intent, request_code: None } => {
            system.resumed()?.start_activity(intent).map(drop)
        }
        Action::Start { intent, request_code: Some(code) } => {
            system.resumed()?.start_activity_for_result(intent, *code).map(drop)
        }
        Action::Finish { result_code: None } => resumed_app(system)?.finish(),
        Action::Finish { result_code: Some(code) } => {
            resumed_app(system)?.finish_with(app::ActivityResult::new(*code))
        }
        Action::FinishAffinity => resumed_app(system)?.finish_affinity(),
        Action::Back => system.back(),
        Action::Home => system.home(),
        Action::Rotate => system.rotate(),
        Action::Kill(package) => system.kill(package),
        Action::ForceStop(package) => system.force_stop(package),
    }
}

fn resumed_app(system: &System) -> testing::Result<ActivityHandle<'_>> {
    let resumed = system.resumed()?;
    if resumed.component().package() == launcher::PACKAGE {
        return Err(testing::Error::Invalid(
            "the home screen is in front, so tap an app first".into(),
        ));
    }
    Ok(resumed)
}
