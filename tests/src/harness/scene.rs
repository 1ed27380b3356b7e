//! One test's folder and processes, and the watchdog that turns its hang into a failure.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::{panic, thread};

use super::process::Leash;
use super::{Peer, patience};

/// Where a test runs.
pub struct Scene {
    peer_program: PathBuf,
    folder: PathBuf,
    cast: Arc<Mutex<Vec<Leash>>>,
}

impl Scene {
    /// Runs `test` on a thread of its own, and fails if that takes three times [`patience`].
    /// However it ends, its processes and its folder are gone afterwards.
    pub fn play(peer_program: impl Into<PathBuf>, test: impl FnOnce(&Self) + Send + 'static) {
        let folder = tempfile::Builder::new().prefix("binderkit-").tempdir().unwrap();
        // Peers that become other users must get through it.
        fs::set_permissions(&folder, Permissions::from_mode(0o755)).unwrap();
        let cast = Arc::<Mutex<Vec<Leash>>>::default();
        let (peer_program, path) = (peer_program.into(), folder.path().to_owned());
        let scene = Self { peer_program, folder: path, cast: cast.clone() };

        let (running, ended) = mpsc::channel::<()>();
        let name = thread::current().name().unwrap_or("test").to_owned();
        let player = thread::Builder::new().name(name).spawn(move || {
            let _running = running;
            test(&scene);
        });
        let limit = 3 * patience();
        let hung = ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
        cast.lock().unwrap().iter().for_each(Leash::kill);
        assert!(!hung, "the test hung: it had not ended after {limit:?}");
        if let Err(failure) = player.unwrap().join() {
            panic::resume_unwind(failure);
        }
    }

    /// A folder of this test's own.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Starts a peer. Its default address lies in the scene's folder.
    pub fn peer(&self) -> Peer {
        self.peer_with(|_| ())
    }

    /// Starts a peer with changes to its command.
    pub fn peer_with(&self, change: impl FnOnce(&mut Command)) -> Peer {
        let mut command = Command::new(&self.peer_program);
        command.env_remove("BINDERKIT_ADDRESS").env_remove("XDG_RUNTIME_DIR");
        change(command.env("TMPDIR", &self.folder));
        let peer = Peer::spawn(&mut command);
        self.cast.lock().unwrap().push(peer.leash());
        peer
    }
}
