use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Instant;

use binderkit::Pid;

use super::{ActivityToken, ProcessId};
use crate::content::{ApplicationInfo, ComponentName, Uid};

/// Components with the same key share a process.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ProcessKey {
    pub(crate) uid: Uid,
    pub(crate) name: String,
}

/// How readily a process is given up: the higher, the sooner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OomAdj(pub(crate) u16);

impl OomAdj {
    pub(crate) const FOREGROUND: Self = Self(0);
    pub(crate) const RECENT_FOREGROUND_SERVICE: Self = Self(50);
    pub(crate) const VISIBLE: Self = Self(100);
    pub(crate) const PERCEPTIBLE: Self = Self(200);
    pub(crate) const SERVICE: Self = Self(500);
    pub(crate) const HOME: Self = Self(600);
    pub(crate) const PREVIOUS: Self = Self(700);
    pub(crate) const OLDER_SERVICE: Self = Self(800);
    pub(crate) const CACHED: Self = Self(900);

    /// The value at `rank` within the hundred that start here.
    pub(crate) fn ranked(self, rank: usize) -> Self {
        Self(self.0 + rank.min(99) as u16)
    }
}

#[derive(Debug)]
pub(crate) struct ProcessRecord {
    pub(crate) id: ProcessId,
    pub(crate) key: ProcessKey,
    /// The app that it was started for.
    pub(crate) application: Arc<ApplicationInfo>,
    /// Known once the zygote has answered.
    pub(crate) pid: Option<Pid>,
    pub(crate) attached: bool,
    pub(crate) activities: BTreeSet<ActivityToken>,
    /// The service callbacks that it has yet to finish, in order, each with its deadline.
    pub(crate) executing: VecDeque<(ComponentName, Instant)>,
    /// Calls to its service connections that it has yet to handle.
    pub(crate) unhandled_connections: usize,
    pub(crate) oom_adj: OomAdj,
    /// Whether the user can notice it, or a client of its services.
    pub(crate) foreground: bool,
    pub(crate) left_foreground: Option<Instant>,
    pub(crate) last_on_top: Option<Instant>,
    pub(crate) last_used: Instant,
    pub(crate) has_shown_ui: bool,
}

impl ProcessRecord {
    pub(super) fn new(
        id: ProcessId,
        key: ProcessKey,
        application: Arc<ApplicationInfo>,
        now: Instant,
    ) -> Self {
        Self {
            id,
            key,
            application,
            pid: None,
            attached: false,
            activities: BTreeSet::new(),
            executing: VecDeque::new(),
            unhandled_connections: 0,
            oom_adj: OomAdj::CACHED,
            foreground: false,
            left_foreground: None,
            last_on_top: None,
            last_used: now,
            has_shown_ui: false,
        }
    }
}
