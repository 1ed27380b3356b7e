use std::fmt;

use serde::Serialize;

use crate::content::{InputError, Printable};

/// What one step led to, once the system had settled. The launcher is left out of all of it.
///
/// It prints readably, and serialises as `binderkit scenario --json` shows it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// What was done, such as `tap com.example.mail/.Inbox`.
    pub title: String,
    /// The lifecycle callbacks of all processes in order, such as `Inbox#1.onCreate`.
    pub callbacks: Vec<String>,
    /// Front task first, each from bottom to top.
    pub tasks: Vec<Vec<String>>,
    /// What `onActivityResult` was given.
    pub results: Vec<DeliveredResult>,
    /// The names of the apps' live processes, sorted.
    pub processes: Vec<String>,
    /// The exception that a start raised, such as `ActivityNotFound`.
    pub error: Option<String>,
    /// That exception's message.
    pub message: Option<String>,
    /// The file's expectations that did not hold.
    #[serde(serialize_with = "as_messages")]
    pub failures: Vec<InputError>,
}

/// A call of `onActivityResult`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DeliveredResult {
    /// The instance that got it, such as `Inbox#1`.
    pub to: String,
    /// The code that it gave when it asked.
    pub request_code: i32,
    /// -1 for OK, 0 for cancelled, or the app's own.
    pub result_code: i32,
}

fn as_messages<S: serde::Serializer>(
    failures: &[InputError],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(failures.iter().map(InputError::to_string))
}

impl Outcome {
    /// Each callback as its instance and its name.
    pub(super) fn calls(&self) -> impl Iterator<Item = (&str, &str)> {
        self.callbacks.iter().filter_map(|callback| callback.rsplit_once('.'))
    }

    pub(super) fn error_line(&self) -> Option<String> {
        Some(format!("{}: {}", self.error.as_ref()?, self.message.as_ref()?))
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let calls: Vec<_> = self.calls().collect();
        let runs = calls.chunk_by(|a, b| a.0 == b.0);
        let callbacks = runs.map(|run| {
            format!("{}: {}", run[0].0, Vec::from_iter(run.iter().map(|it| it.1)).join(", "))
        });
        let results = self
            .results
            .iter()
            .map(|it| format!("{} got {} for request {}", it.to, it.result_code, it.request_code));
        let or_none =
            |lines: Vec<String>| if lines.is_empty() { vec!["none".to_owned()] } else { lines };
        let sections = [
            ("error", Vec::from_iter(self.error_line())),
            ("callbacks", or_none(callbacks.collect())),
            ("results", results.collect()),
            (
                "tasks",
                or_none(self.tasks.iter().map(|task| format!("[{}]", task.join(", "))).collect()),
            ),
            ("processes", vec![or_none(self.processes.clone()).join(", ")]),
        ];
        writeln!(f, "{}", Printable(&self.title))?;
        for (heading, lines) in sections {
            for (index, line) in lines.iter().enumerate() {
                writeln!(
                    f,
                    "    {:10} {}",
                    if index == 0 { heading } else { "" },
                    Printable(line)
                )?;
            }
        }
        Ok(())
    }
}
