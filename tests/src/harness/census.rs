//! What a process holds and does, as `/proc` tells it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, thread};

use binderkit::Pid;

use super::eventually;

/// Longer than any timer that a resting runtime might be tempted to keep.
const QUIET_SPELL: Duration = Duration::from_secs(3);

/// The resources of one process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Census {
    /// Threads, the main one included.
    pub threads: usize,
    /// Open descriptors.
    pub descriptors: usize,
    /// Mappings of a `memfd`.
    pub shared_mappings: usize,
}

impl Census {
    /// Counts them now.
    pub fn of(pid: Pid) -> Self {
        let maps = fs::read_to_string(format!("/proc/{pid}/maps")).unwrap();
        Self {
            threads: entries(pid, "task").len(),
            descriptors: entries(pid, "fd").len(),
            shared_mappings: maps.matches("/memfd:").count(),
        }
    }

    /// Waits until the process holds exactly this again.
    #[track_caller]
    pub fn await_return(self, pid: Pid) {
        eventually(|| match Self::of(pid) {
            now if now == self => Ok(()),
            now => Err(format!("{pid} has {now:?}, not {self:?}: {:?}", Self::open_files(pid))),
        });
    }

    fn open_files(pid: Pid) -> Vec<PathBuf> {
        entries(pid, "fd").iter().filter_map(|fd| fs::read_link(fd).ok()).collect()
    }

    /// Waits for a spell of three seconds in which no thread of these processes runs at all.
    #[track_caller]
    pub fn await_idle(pids: &[Pid]) {
        let look = || -> BTreeMap<_, _> {
            let threads = pids.iter().flat_map(|&pid| entries(pid, "task"));
            threads.map(|thread| (thread.clone(), switches_while_asleep(&thread))).collect()
        };
        eventually(|| {
            let before = look();
            if before.values().any(Option::is_none) {
                return Err(format!("a thread is running: {before:?}"));
            }
            thread::sleep(QUIET_SPELL);
            let after = look();
            (before == after).then_some(()).ok_or(format!("switches: {before:?}, then {after:?}"))
        });
    }
}

/// Whether the process has won the election to host a local domain's manager.
pub fn hosts_manager(pid: Pid) -> bool {
    let is_election = |fd: &PathBuf| fs::read_link(fd).is_ok_and(|to| to.ends_with("manager.lock"));
    // Those who lose have the file open for a moment too, but hold no lock on it.
    entries(pid, "fd").into_iter().filter(is_election).any(|fd| {
        let info = Path::new(&format!("/proc/{pid}/fdinfo")).join(fd.file_name().unwrap());
        fs::read_to_string(info).is_ok_and(|info| info.contains("FLOCK"))
    })
}

fn entries(pid: Pid, folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(format!("/proc/{pid}/{folder}")).unwrap();
    entries.filter_map(|entry| Some(entry.ok()?.path())).collect()
}

/// How often a thread has left a CPU. `None` unless it sleeps, since one that spins need never leave.
fn switches_while_asleep(thread: &Path) -> Option<u64> {
    let status = fs::read_to_string(thread.join("status")).ok()?;
    let counts = status.lines().filter_map(|line| line.split_once("ctxt_switches:"));
    let total = counts.map(|(_, count)| count.trim().parse::<u64>().unwrap()).reduce(|a, b| a + b);
    status.contains("State:\tS").then(|| total.expect("the kernel counts context switches"))
}
