//! `--watch`: runs again when a file that the last run read, or looked for, has changed.
//!
//! It polls those few paths. A path, unlike an open file, survives a save by renaming, and
//! polling works the same on every system and on network mounts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};
use std::{fs, io, thread};

use super::build::Build;
use super::console::Console;
use super::problem::Status;
use crate::compile::Files;
use crate::disk::Disk;

const INTERVAL: Duration = Duration::from_millis(50);
/// Folders are listed less often, as they may be large.
const LOOKS_PER_LISTING: u32 = 10;

/// Returns only when standard output is closed.
pub fn watch(mut build: Build, console: &Console) -> Status {
    loop {
        let recorder = Recorder::default();
        let status = build.run(&recorder);
        if console.has_lost_output() {
            return status;
        }
        let verdict = match status {
            Status::Accepted => "Accepted",
            _ => "Not accepted",
        };
        console.report(&format!("{verdict}. Waiting for a change; Ctrl-C stops.\n"));
        let seen = recorder.seen.into_inner();
        let changed = wait_for_change(&build, &seen.unwrap_or_else(PoisonError::into_inner));
        build.list_inputs_again();
        console.report(&format!("\n{} has changed.\n", changed.display()));
    }
}

/// The disk, with a note of how each file stood just before it was first read.
#[derive(Default)]
struct Recorder {
    seen: Mutex<BTreeMap<PathBuf, Option<Stamp>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// The inode and the time of its last change, where the system has them.
    identity: (u64, i64, i64),
}

impl Files for Recorder {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut seen = self.seen.lock().unwrap_or_else(PoisonError::into_inner);
        seen.entry(path.to_owned()).or_insert_with(|| stamp(path));
        drop(seen);
        Disk.read(path)
    }
}

fn wait_for_change(build: &Build, seen: &BTreeMap<PathBuf, Option<Stamp>>) -> PathBuf {
    let look = || -> Vec<_> { seen.keys().map(|path| stamp(path)).collect() };
    let (mut before, mut looks) = (look(), 0);
    loop {
        thread::sleep(INTERVAL);
        looks = (looks + 1) % LOOKS_PER_LISTING;
        if looks == 0
            && let Some(path) = build.changed_input()
        {
            return path;
        }
        let now = look();
        // A save may take several steps, so wait until two looks agree.
        if now == before
            && let Some(((path, _), _)) = seen.iter().zip(&now).find(|((_, old), new)| old != new)
        {
            return path.clone();
        }
        before = now;
    }
}

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(path).ok()?;
    #[cfg(unix)]
    let identity = {
        use std::os::unix::fs::MetadataExt;
        (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
    };
    #[cfg(not(unix))]
    let identity = (0, 0, 0);
    Some(Stamp {
        modified: metadata.modified().ok(),
        length: metadata.len(),
        identity,
    })
}
