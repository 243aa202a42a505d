//! Puts off a signal that would end the run, for as long as it has temporary files or a child.
//!
//! At any other time the signal has its usual effect at once.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};

use signal_hook::{consts, flag, low_level};

#[cfg(unix)]
const ENDING: [i32; 4] = [
    consts::SIGHUP,
    consts::SIGINT,
    consts::SIGQUIT,
    consts::SIGTERM,
];
#[cfg(not(unix))]
const ENDING: [i32; 2] = [consts::SIGINT, consts::SIGTERM];

pub struct Signals {
    holds: Mutex<usize>,
    /// There is no [`Hold`].
    is_idle: Arc<AtomicBool>,
    /// The signal that has been put off, or zero.
    pending: Arc<AtomicUsize>,
}

/// Drop it after what it protects has been cleared away.
pub struct Hold<'a>(&'a Signals);

impl Signals {
    pub fn install() -> Signals {
        let signals = Signals {
            holds: Mutex::new(0),
            is_idle: Arc::new(AtomicBool::new(true)),
            pending: Arc::default(),
        };
        let ignored = ignored_signals();
        for signal in ENDING
            .into_iter()
            .filter(|it| (ignored >> (it - 1)) & 1 == 0)
        {
            // Without these, a signal does no worse than to leave a temporary file.
            let _ = flag::register_conditional_default(signal, signals.is_idle.clone()).and_then(
                |_| flag::register_usize(signal, signals.pending.clone(), signal as usize),
            );
        }
        signals
    }

    pub fn hold(&self) -> Hold<'_> {
        let mut holds = self.holds.lock().unwrap_or_else(PoisonError::into_inner);
        *holds += 1;
        self.is_idle.store(false, SeqCst);
        Hold(self)
    }
}

impl Hold<'_> {
    /// Whether the run is to end as soon as the holds are dropped.
    pub fn is_interrupted(&self) -> bool {
        self.0.pending.load(SeqCst) != 0
    }
}

impl Drop for Hold<'_> {
    fn drop(&mut self) {
        let mut holds = self.0.holds.lock().unwrap_or_else(PoisonError::into_inner);
        *holds -= 1;
        self.0.is_idle.store(*holds == 0, SeqCst);
        if !self.is_interrupted() {
            return;
        }
        if *holds == 0 {
            let _ = low_level::emulate_default_handler(self.0.pending.load(SeqCst) as i32);
        }
        // The thread with the last hold ends the process.
        drop(holds);
        loop {
            std::thread::park();
        }
    }
}

/// The mask of the signals that the parent has set aside, as `nohup` does, where the system tells.
fn ignored_signals() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|it| it.strip_prefix("SigIgn:"));
    mask.and_then(|it| u64::from_str_radix(it.trim(), 16).ok())
        .unwrap_or(0)
}
