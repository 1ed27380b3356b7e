//! A folder that holds all of a test's files and addresses, and by which its processes are known.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) const MAIL: &str = r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.mail">
  <application>
    <activity android:name=".Inbox">
      <intent-filter>
        <action android:name="android.intent.action.MAIN" />
        <category android:name="android.intent.category.LAUNCHER" />
      </intent-filter>
    </activity>
    <activity android:name=".Compose">
      <intent-filter>
        <action android:name="android.intent.action.SEND" />
        <category android:name="android.intent.category.DEFAULT" />
        <data android:mimeType="text/*" />
      </intent-filter>
    </activity>
    <service android:name=".Sync" android:process=":sync" />
  </application>
</manifest>"#;

pub(crate) struct Sandbox(TempDir);

#[derive(Debug)]
pub(crate) struct Ended {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// A command that is under way. It is killed if the test ends first.
pub(crate) struct Running {
    child: Child,
    lines: mpsc::Receiver<String>,
    stderr: tempfile::NamedTempFile,
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        fs::create_dir(sandbox.path("tmp")).unwrap();
        sandbox.write("mail.xml", MAIL);
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Starts `binderkit` with the words of `line`.
    pub(crate) fn start(&self, line: &str) -> Running {
        let stderr = tempfile::NamedTempFile::new_in(self.0.path()).unwrap();
        let mut child = Command::new(env!("CARGO_BIN_EXE_binderkit"))
            .args(line.split(' '))
            .current_dir(self.0.path())
            .env("TMPDIR", self.path("tmp"))
            .env("BINDERKIT_ADDRESS", format!("local:{}", self.path("domain").display()))
            .stdout(Stdio::piped())
            .stderr(stderr.reopen().unwrap())
            .spawn()
            .unwrap();
        let (stdout, (sender, lines)) =
            (BufReader::new(child.stdout.take().unwrap()), mpsc::channel());
        thread::spawn(move || {
            stdout.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Running { child, lines, stderr }
    }

    pub(crate) fn run(&self, line: &str) -> Ended {
        self.start(line).wait()
    }

    /// The output of a command that must succeed.
    pub(crate) fn ok(&self, line: &str) -> String {
        let ended = self.run(line);
        assert_eq!(ended.code, Some(0), "{line}: {}{}", ended.stdout, ended.stderr);
        ended.stdout
    }

    #[track_caller]
    pub(crate) fn fails(&self, line: &str, code: i32, message: &str) {
        let ended = self.run(line);
        assert!(ended.code == Some(code) && ended.stderr.contains(message), "{line}: {ended:?}");
    }

    /// The systems' folders, and the processes that have this sandbox in their environment.
    pub(crate) fn leftovers(&self) -> Vec<PathBuf> {
        let entries =
            |folder: PathBuf| folder.read_dir().unwrap().flatten().map(|entry| entry.path());
        let mark = format!("TMPDIR={}\0", self.path("tmp").display());
        let is_ours = |process: &PathBuf| {
            fs::read(process.join("environ"))
                .is_ok_and(|environment| String::from_utf8_lossy(&environment).contains(&mark))
        };
        entries("/proc".into()).filter(is_ours).chain(entries(self.path("tmp"))).collect()
    }

    /// For a command that was killed: those who tidy up are not our children, so there is no one to wait for.
    pub(crate) fn wait_until_clean(&self) {
        let start = Instant::now();
        while !self.leftovers().is_empty() {
            assert!(start.elapsed() < PATIENCE, "left behind: {:?}", self.leftovers());
            thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Running {
    /// The next line of its output, or `None` once every process has closed that.
    pub(crate) fn line(&self) -> Option<String> {
        let line = self.lines.recv_timeout(PATIENCE);
        assert_ne!(line, Err(mpsc::RecvTimeoutError::Timeout), "binderkit hangs");
        line.ok()
    }

    pub(crate) fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub(crate) fn wait(mut self) -> Ended {
        let stdout = std::iter::from_fn(|| self.line()).map(|line| line + "\n").collect();
        let code = self.child.wait().unwrap().code();
        Ended { code, stdout, stderr: fs::read_to_string(self.stderr.path()).unwrap() }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _already_ended = self.child.kill().and_then(|()| self.child.wait());
    }
}
