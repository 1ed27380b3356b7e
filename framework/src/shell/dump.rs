use std::fmt;

use serde::Serialize;

use crate::bindings::{
    ActivityState, AppError, AppErrorKind, ProcessState, ServiceState, SystemState, TaskState,
};
use crate::content::{Orientation, Printable};

/// A system's tasks, activities, services and processes at one moment.
///
/// It prints readably, and serialises as `binderkit am dump --json` shows it.
#[derive(Clone, Debug, Serialize)]
pub struct Dump {
    orientation: &'static str,
    tasks: Vec<Task>,
    services: Vec<Service>,
    processes: Vec<Process>,
    errors: Vec<Failure>,
}

#[derive(Clone, Debug, Serialize)]
struct Task {
    id: i32,
    affinity: Option<String>,
    home: bool,
    activities: Vec<Activity>,
}

#[derive(Clone, Debug, Serialize)]
struct Activity {
    name: String,
    component: String,
    state: String,
    visible: bool,
    finishing: bool,
    process: String,
    pid: Option<i32>,
}

#[derive(Clone, Debug, Serialize)]
struct Service {
    component: String,
    started: bool,
    foreground: bool,
    connections: i32,
    process: String,
    pid: Option<i32>,
}

#[derive(Clone, Debug, Serialize)]
struct Process {
    name: String,
    package: String,
    pid: Option<i32>,
    uid: i32,
    oom_adj: i32,
}

#[derive(Clone, Debug, Serialize)]
struct Failure {
    kind: &'static str,
    process: String,
    message: String,
}

impl Dump {
    pub(super) fn new(state: SystemState) -> Self {
        let pid = |pid| (pid != 0).then_some(pid);
        let activity = |it: ActivityState| Activity {
            name: it.name(),
            component: it.component.to_string(),
            state: it.state,
            visible: it.visible,
            finishing: it.finishing,
            process: it.process_name,
            pid: pid(it.pid),
        };
        let task = |it: TaskState| Task {
            id: it.id,
            affinity: it.affinity,
            home: it.home,
            activities: it.activities.into_iter().map(activity).collect(),
        };
        let service = |it: ServiceState| Service {
            component: it.component.to_string(),
            started: it.started,
            foreground: it.foreground,
            connections: it.connections,
            process: it.process_name,
            pid: pid(it.pid),
        };
        let process = |it: ProcessState| Process {
            name: it.name,
            package: it.package_name,
            pid: pid(it.pid),
            uid: it.uid,
            oom_adj: it.oom_adj,
        };
        let failure = |it: AppError| Failure {
            kind: match it.kind {
                AppErrorKind::NOT_RESPONDING => "not_responding",
                AppErrorKind::START_FAILED => "start_failed",
                AppErrorKind::DIED => "died",
                _ => "crash",
            },
            process: it.process_name,
            message: it.message,
        };
        Self {
            orientation: match state.configuration.orientation {
                Orientation::Portrait => "portrait",
                Orientation::Landscape => "landscape",
            },
            tasks: state.tasks.into_iter().map(task).collect(),
            services: state.services.into_iter().map(service).collect(),
            processes: state.processes.into_iter().map(process).collect(),
            errors: state.errors.into_iter().map(failure).collect(),
        }
    }
}

impl fmt::Display for Dump {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Screen: {}", self.orientation)?;
        for task in &self.tasks {
            let affinity =
                if task.home { "home" } else { task.affinity.as_deref().unwrap_or("no affinity") };
            let rows = task.activities.iter().rev().map(|it| {
                let state = marked(
                    it.state.clone(),
                    [(it.visible, "visible"), (it.finishing, "finishing")],
                );
                [it.name.clone(), it.component.clone(), state, pid_text(it.pid)]
            });
            table(f, &format!("Task {} ({affinity}), from the top", task.id), rows)?;
        }
        let services = self.services.iter().map(|it| {
            let state = marked(
                format!("{} bound", it.connections),
                [(it.started, "started"), (it.foreground, "foreground")],
            );
            [it.component.clone(), state, pid_text(it.pid)]
        });
        table(f, "Services", services)?;
        let process = |it: &Process| {
            [
                it.name.clone(),
                pid_text(it.pid),
                format!("uid {}", it.uid),
                format!("oom_adj {}", it.oom_adj),
            ]
        };
        table(f, "Processes, latest used first", self.processes.iter().map(process))?;
        table(
            f,
            "Errors",
            self.errors
                .iter()
                .map(|it| [it.process.clone(), it.kind.to_owned(), it.message.clone()]),
        )
    }
}

fn marked(text: String, marks: [(bool, &str); 2]) -> String {
    marks
        .iter()
        .filter(|(applies, _)| *applies)
        .fold(text, |text, (_, mark)| format!("{text}, {mark}"))
}

fn pid_text(pid: Option<i32>) -> String {
    pid.map_or_else(|| "no process".to_owned(), |pid| format!("pid {pid}"))
}

/// Aligned columns under a heading, or nothing if there are no rows.
fn table<const N: usize>(
    f: &mut fmt::Formatter<'_>,
    heading: &str,
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    let rows: Vec<_> = rows.map(|row| row.map(|cell| Printable(cell).to_string())).collect();
    if rows.is_empty() {
        return Ok(());
    }
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count().min(80)).fold(0, usize::max)
    });
    writeln!(f, "\n{}:", Printable(heading))?;
    rows.iter().try_for_each(|row| {
        let line: String =
            row.iter().zip(widths).map(|(cell, width)| format!("  {cell:width$}")).collect();
        writeln!(f, "{}", line.trim_end())
    })
}
