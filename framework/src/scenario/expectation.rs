//! What a step should lead to, and whether it did.

use std::collections::{BTreeMap, BTreeSet};

use super::value::{Result, Value};
use super::{DeliveredResult, Outcome};

pub(super) const KEYS: [&str; 6] = ["calls", "before", "tasks", "results", "processes", "error"];

/// The callbacks that scenarios show. Stored files list them in full, so the set is fixed.
pub(super) const TRACKED: [&str; 12] = [
    "onCreate",
    "onRestart",
    "onStart",
    "onRestoreInstanceState",
    "onNewIntent",
    "onActivityResult",
    "onConfigurationChanged",
    "onResume",
    "onPause",
    "onStop",
    "onSaveInstanceState",
    "onDestroy",
];

const ERRORS: [&str; 4] = ["ActivityNotFound", "Security", "AndroidRuntime", "IllegalArgument"];

#[derive(Clone, Debug)]
pub(super) enum Expectation {
    Calls(BTreeMap<String, Vec<String>>),
    Before(Vec<[String; 2]>),
    Tasks(Vec<Vec<String>>),
    Results(Vec<DeliveredResult>),
    Processes(Vec<String>),
    Error(Option<String>),
}

impl Expectation {
    /// Reads the value of one of [`KEYS`].
    pub(super) fn parse(key: &str, value: Value) -> Result<Self> {
        Ok(match key {
            "calls" => {
                let callback = |it: Value| it.one_of("callback", &TRACKED).map(str::to_owned);
                let calls = value
                    .table()?
                    .entries()
                    .map(|(instance, list)| Ok((instance.to_owned(), list.list(callback)?)));
                Self::Calls(calls.collect::<Result<_>>()?)
            }
            "before" => Self::Before(value.list(pair)?),
            "tasks" => Self::Tasks(value.list(|task| task.list(Value::owned_string))?),
            "results" => Self::Results(value.list(activity_result)?),
            "processes" => Self::Processes(value.list(Value::owned_string)?),
            _ => Self::Error(Some(value.one_of("error", &ERRORS)?.to_owned())),
        })
    }

    /// Each way in which `seen` falls short.
    pub(super) fn faults(&self, seen: &Outcome) -> Vec<String> {
        let differs = |what: &str, expected: String, actual: String| {
            (expected != actual).then(|| format!("{what}: expected {expected}, got {actual}"))
        };
        let compare =
            |what, expected, actual| differs(what, expected, actual).into_iter().collect();
        match self {
            Self::Calls(expected) => {
                let mut actual: BTreeMap<String, Vec<String>> = BTreeMap::new();
                for (instance, callback) in seen.calls() {
                    actual.entry(instance.to_owned()).or_default().push(callback.to_owned());
                }
                let instances: BTreeSet<&String> = expected.keys().chain(actual.keys()).collect();
                let of = |calls: &BTreeMap<_, Vec<String>>, instance| {
                    json(calls.get(instance).unwrap_or(&Vec::new()))
                };
                let fault =
                    |it| differs(&format!("calls of {it}"), of(expected, it), of(&actual, it));
                instances.into_iter().filter_map(fault).collect()
            }
            Self::Before(pairs) => {
                pairs.iter().filter_map(|pair| order_fault(pair, &seen.callbacks)).collect()
            }
            Self::Tasks(expected) => compare("tasks", json(expected), json(&seen.tasks)),
            Self::Results(expected) => compare("results", json(expected), json(&seen.results)),
            Self::Processes(expected) => {
                let mut sorted = expected.clone();
                sorted.sort();
                compare("processes", json(&sorted), json(&seen.processes))
            }
            Self::Error(expected) if *expected == seen.error => Vec::new(),
            Self::Error(expected) => {
                let actual = seen.error_line().unwrap_or_else(|| "none".to_owned());
                compare("error", expected.as_deref().unwrap_or("none").to_owned(), actual)
            }
        }
    }
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}

fn order_fault([first, second]: &[String; 2], callbacks: &[String]) -> Option<String> {
    let position = |wanted| callbacks.iter().position(|callback| callback == wanted);
    match (position(first), position(second)) {
        (Some(earlier), Some(later)) => {
            (earlier >= later).then(|| format!("before: {first} did not precede {second}"))
        }
        (None, _) => Some(format!("before: there was no {first}")),
        (_, None) => Some(format!("before: there was no {second}")),
    }
}

fn pair(value: Value) -> Result<[String; 2]> {
    let pair = value.list(Value::owned_string)?.try_into();
    pair.map_err(|_| {
        value.error(r#"expected a pair, such as ["Inbox#1.onPause", "Compose#1.onCreate"]"#)
    })
}

fn activity_result(value: Value) -> Result<DeliveredResult> {
    let table = value.table()?.only(&["to", "request_code", "result_code"])?;
    Ok(DeliveredResult {
        to: table.required("to")?.owned_string()?,
        request_code: table.required("request_code")?.integer()?,
        result_code: table.required("result_code")?.integer()?,
    })
}
