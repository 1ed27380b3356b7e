//! What a step does.

use std::fmt;

use super::value::{Result, Table, Value};
use crate::content::{ComponentName, Intent, IntentFlags, Manifest, Uri, spelling};

/// Each action, with the keys that go with it.
const ACTIONS: [(&str, &[&str]); 9] = [
    ("tap", &["activity"]),
    (
        "start",
        &["activity", "action", "categories", "data", "type", "package", "flags", "request_code"],
    ),
    ("finish", &["result_code"]),
    ("finish_affinity", &[]),
    ("back", &[]),
    ("home", &[]),
    ("rotate", &[]),
    ("kill", &["package"]),
    ("force_stop", &["package"]),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Action {
    Tap(ComponentName),
    Start { intent: Box<Intent>, request_code: Option<i32> },
    Finish { result_code: Option<i32> },
    FinishAffinity,
    Back,
    Home,
    Rotate,
    Kill(String),
    ForceStop(String),
}

impl Action {
    /// The keys of all the actions.
    pub(super) fn keys() -> impl Iterator<Item = &'static str> {
        ACTIONS.iter().flat_map(|(_, keys)| keys.iter().copied()).chain(["do"])
    }

    pub(super) fn parse(step: Table, manifests: &[Manifest]) -> Result<Self> {
        let name = step.required("do")?.one_of("action", &ACTIONS.map(|(name, _)| name))?;
        for (key, value) in step.entries() {
            let takers: Vec<&str> =
                ACTIONS.iter().filter(|(_, keys)| keys.contains(&key)).map(|it| it.0).collect();
            if !takers.is_empty() && !takers.contains(&name) {
                return Err(value
                    .error(format!("{key:?} goes with {}, not with {name}", takers.join(" or "))));
            }
        }
        let package = || {
            let installed: Vec<&str> = manifests.iter().map(Manifest::package).collect();
            step.required("package")?.one_of("package", &installed).map(str::to_owned)
        };
        Ok(match name {
            "tap" => Self::Tap(tapped(step, manifests)?),
            "start" => Self::Start {
                intent: Box::new(intent(step, manifests)?),
                request_code: step.optional("request_code", Value::integer)?,
            },
            "finish" => Self::Finish { result_code: step.optional("result_code", Value::integer)? },
            "finish_affinity" => Self::FinishAffinity,
            "back" => Self::Back,
            "home" => Self::Home,
            "rotate" => Self::Rotate,
            "kill" => Self::Kill(package()?),
            _ => Self::ForceStop(package()?),
        })
    }

    /// The activity that the action names.
    pub(super) fn target(&self) -> Option<&ComponentName> {
        match self {
            Self::Tap(component) => Some(component),
            Self::Start { intent, .. } => intent.component.as_ref(),
            _ => None,
        }
    }
}

/// Unless the activity is declared, says so and offers the nearest that is.
pub(super) fn unknown_activity(
    component: &ComponentName,
    manifests: &[Manifest],
) -> Option<String> {
    let is_declared =
        manifests.iter().flat_map(Manifest::activities).any(|it| it.component == *component);
    let name = component.to_string();
    (!is_declared).then(|| {
        format!("unknown activity {name:?}{}", spelling::hint(&name, activity_names(manifests)))
    })
}

fn activity_names(manifests: &[Manifest]) -> impl Iterator<Item = String> {
    manifests.iter().flat_map(Manifest::activities).map(|it| it.component.to_string())
}

/// An app may well start an activity that does not exist, but a launcher has no icon for one.
fn tapped(step: Table, manifests: &[Manifest]) -> Result<ComponentName> {
    let value = step.required("activity")?;
    let component = component(value, manifests)?;
    match unknown_activity(&component, manifests).filter(|_| step.get("error").is_none()) {
        Some(cause) => Err(value.error(cause)),
        None => Ok(component),
    }
}

fn component(value: Value, manifests: &[Manifest]) -> Result<ComponentName> {
    let text = value.string()?;
    text.parse().map_err(|_| {
        value.error(format!(
            "{text:?} is not of the form \"package/.Class\"{}",
            spelling::hint(text, activity_names(manifests))
        ))
    })
}

fn intent(step: Table, manifests: &[Manifest]) -> Result<Intent> {
    let flag =
        |value: Value| IntentFlags::named(value.string()?).map_err(|cause| value.error(cause));
    Ok(Intent {
        component: step.optional("activity", |it| component(it, manifests))?,
        action: step.optional("action", Value::owned_string)?,
        categories: step
            .optional("categories", |it| it.list(Value::owned_string))?
            .into_iter()
            .flatten()
            .collect(),
        data: step.optional("data", Value::string)?.map(Uri::from),
        mime_type: step.optional("type", Value::owned_string)?,
        package: step.optional("package", Value::owned_string)?,
        flags: step.optional("flags", |it| it.list(flag))?.into_iter().flatten().collect(),
        ..Intent::new()
    })
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tap(component) => write!(f, "tap {component}"),
            Self::Start { intent, request_code } => {
                write!(f, "start {}", intent.summary())?;
                request_code.map_or(Ok(()), |code| write!(f, " for result {code}"))
            }
            Self::Finish { result_code: Some(code) } => write!(f, "finish with result {code}"),
            Self::Finish { result_code: None } => f.write_str("finish"),
            Self::FinishAffinity => f.write_str("finish_affinity"),
            Self::Back => f.write_str("back"),
            Self::Home => f.write_str("home"),
            Self::Rotate => f.write_str("rotate"),
            Self::Kill(package) => write!(f, "kill {package}"),
            Self::ForceStop(package) => write!(f, "force_stop {package}"),
        }
    }
}
