//! Notices that the editor has ended, even if a process that it started keeps our input open.

use std::thread;
use std::time::Duration;

const INTERVAL: Duration = Duration::from_secs(1);

/// Calls `on_end` from another thread. A process that cannot be seen now is not watched, since
/// the server may be in a container.
pub fn watch(process: i32, on_end: impl FnOnce() + Send + 'static) {
    let wait = move || {
        while exists(process) {
            thread::sleep(INTERVAL);
        }
        on_end();
    };
    if exists(process) {
        let _ = thread::Builder::new().spawn(wait);
    }
}

#[cfg(unix)]
fn exists(process: i32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    let process = Pid::from_raw(process.max(0));
    process.is_some_and(|it| test_kill_process(it) != Err(rustix::io::Errno::SRCH))
}

#[cfg(not(unix))]
fn exists(_: i32) -> bool {
    false
}
