//! `binderkit am`

mod intent;

use std::io;
use std::process::ExitCode;

use binderkit::{ErrorKind, Runtime};
use binderkit_framework::shell::{Launch, Shell};
use binderkit_framework::testing::{self, System};

use self::intent::IntentArgs;
use super::app::{self, AppArg};
use crate::outcome::Outcome;
use crate::terminal::{eprint_line, print, print_line};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Start an activity
    Start {
        #[command(flatten)]
        intent: IntentArgs,
        /// Print how the launch went and how long it took
        #[arg(short = 'W')]
        wait: bool,
        /// The user to start it as: a number, or "current"
        #[arg(long, default_value = "current", value_parser = user, allow_negative_numbers = true)]
        user: User,
    },
    /// Start a service
    #[command(alias = "startservice")]
    StartService(IntentArgs),
    /// Stop a service
    #[command(alias = "stopservice")]
    StopService(IntentArgs),
    /// Kill a package's processes, and remove its activities and services
    ForceStop {
        /// Such as com.example.mail
        package: String,
    },
    /// Kill a package's background processes, as when memory runs low
    Kill {
        /// Such as com.example.mail
        package: String,
    },
    /// Install an app, or stop and replace it
    Install {
        #[arg(help = app::HELP)]
        app: AppArg,
    },
    /// Press back
    Back,
    /// Press home
    Home,
    /// Turn the screen from portrait to landscape, or back
    Rotate,
    /// Show the tasks, activities, services and processes
    Dump {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

/// `None` is the current user.
#[derive(Clone, Copy)]
pub(crate) struct User(Option<i32>);

fn user(text: &str) -> Result<User, &'static str> {
    if text == "current" {
        return Ok(User(None));
    }
    text.parse().map(|id| User(Some(id))).map_err(|_| "expected a number or \"current\"")
}

impl Command {
    pub(super) fn run(self) -> Outcome {
        let system = System::connect(Runtime::new()?).map_err(|error| match error {
            testing::Error::NotRunning(_) => {
                format!("{error}; start one with `binderkit system [APP]...`")
            }
            error => error.to_string(),
        })?;
        self.run_in(Shell::new(&system)).map_err(|error| {
            // A refusal speaks for itself, without the name of the method that made it.
            match error.downcast_ref() {
                Some(testing::Error::Server(refusal)) if is_refusal(refusal.kind()) => {
                    refusal.message().into()
                }
                _ => error,
            }
        })
    }

    fn run_in(self, shell: Shell) -> Outcome {
        match self {
            Self::Start { intent, wait, user } => {
                let intent = intent.build();
                print_line(format_args!("Starting: {intent}"))?;
                report(&shell.start(&intent, user.0)?, wait)?;
            }
            Self::StartService(intent) => {
                let intent = intent.build();
                print_line(format_args!("Starting service: {intent}"))?;
                shell.start_service(&intent)?;
            }
            Self::StopService(intent) => shell.stop_service(&intent.build())?,
            Self::ForceStop { package } => shell.force_stop(&package)?,
            Self::Kill { package } => {
                for process in shell.kill(&package)? {
                    eprint_line(format_args!(
                        "warning: {process} is not in the background, so it lives; `am force-stop` ends it"
                    ));
                }
            }
            Self::Install { app } => {
                let manifest = app.manifest()?;
                shell.install(&manifest, app.executable())?;
                print_line(format_args!("Installed {}", manifest.package()))?;
            }
            Self::Back => shell.back()?,
            Self::Home => shell.home()?,
            Self::Rotate => shell.rotate()?,
            Self::Dump { json: false } => print(shell.dump()?)?,
            Self::Dump { json: true } => print_line(serde_json::to_string_pretty(&shell.dump()?)?)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn is_refusal(kind: ErrorKind) -> bool {
    matches!(kind, ErrorKind::IllegalArgument | ErrorKind::IllegalState | ErrorKind::Security)
}

/// In the words of Android's `am`, which scripts look for.
fn report(launch: &Launch, wait: bool) -> io::Result<()> {
    if let Some(reason) = launch.reuse {
        eprint_line(format_args!("Warning: Activity not started, {reason}"));
    }
    if !wait {
        return Ok(());
    }
    let lines = [
        Some(format!("Status: {}\n", if launch.time.is_some() { "ok" } else { "timeout" })),
        Some(format!("LaunchState: {}\n", launch.state)),
        launch.activity.as_ref().map(|activity| format!("Activity: {activity}\n")),
        launch.time.map(|time| format!("TotalTime: {:.3}\n", time.as_secs_f64() * 1e3)),
        Some("Complete\n".to_owned()),
    ];
    lines.into_iter().flatten().try_for_each(print)
}
