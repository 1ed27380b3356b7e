//! The way from one state of an activity to another. Android's `TransactionExecutorHelper`.

/// The last lifecycle callback that an activity has had, in the order of a life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum State {
    Create,
    Start,
    Resume,
    Pause,
    Stop,
    Destroy,
    /// Only passed through, on the way from `Stop` to `Start`.
    Restart,
}

use State::*;

/// The states that an activity passes through after `from`, the last being `to`.
pub(super) fn path(from: State, to: State) -> Vec<State> {
    let between = |from, to| {
        [Start, Resume, Pause, Stop, Destroy].into_iter().filter(move |&it| from < it && it <= to)
    };
    match (from, to) {
        (Start, Stop) | (Pause, Resume) => vec![to],
        _ if from <= to => between(from, to).collect(),
        _ => between(from, Stop).chain([Restart]).chain(between(Create, to)).collect(),
    }
}

/// The nearer of the two states that lead straight to `Resume`.
pub(super) fn closest_before_resume(from: State) -> State {
    if path(from, Pause).len() < path(from, Start).len() { Pause } else { Start }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forward_paths_skip_only_from_started_to_stopped() {
        assert_eq!(path(Create, Pause), [Start, Resume, Pause]);
        assert_eq!(path(Resume, Destroy), [Pause, Stop, Destroy]);
        assert_eq!(path(Start, Stop), [Stop]);
        assert_eq!(path(Start, Destroy), [Resume, Pause, Stop, Destroy]);
        assert_eq!(path(Pause, Pause), []);
    }

    #[test]
    fn backward_paths_restart_unless_from_paused_to_resumed() {
        assert_eq!(path(Pause, Resume), [Resume]);
        assert_eq!(path(Stop, Resume), [Restart, Start, Resume]);
        assert_eq!(path(Stop, Pause), [Restart, Start, Resume, Pause]);
        assert_eq!(path(Resume, Start), [Pause, Stop, Restart, Start]);
    }

    #[test]
    fn a_new_intent_finds_an_activity_paused_or_started() {
        let closest = [Create, Start, Resume, Pause, Stop].map(closest_before_resume);
        assert_eq!(closest, [Start, Start, Pause, Pause, Start]);
    }
}
