//! The status line of a run that takes longer than a second.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::console::Console;

const PATIENCE: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);

/// What the run is doing, as last told by any of its threads.
pub struct Activity {
    /// `None` if nobody would see it.
    text: Option<Mutex<String>>,
}

impl Activity {
    pub fn set(&self, describe: impl FnOnce() -> String) {
        if let Some(text) = &self.text {
            *text.lock().unwrap_or_else(PoisonError::into_inner) = describe();
        }
    }
}

/// Runs `work`, and shows its activity on a terminal from the first second on.
pub fn with_progress<T>(console: &Console, work: impl FnOnce(&Activity) -> T) -> T {
    let activity = Activity {
        text: console.is_interactive.then(Mutex::default),
    };
    let Some(text) = &activity.text else {
        return work(&activity);
    };
    let start = Instant::now();
    thread::scope(|scope| {
        let (_running, finished) = mpsc::channel::<()>();
        // The run goes on without progress if no thread can be had.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let mut wait = PATIENCE;
            while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let text = text.lock().unwrap_or_else(PoisonError::into_inner).clone();
                console.show_status(format!("[{:.1} s] {text}", start.elapsed().as_secs_f32()));
                wait = REFRESH;
            }
            console.clear_status();
        });
        work(&activity)
    })
}
