//! Contains a panic, and describes it as the bug that it is.

use std::backtrace::Backtrace;
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};

use crate::diagnostic::Code;

pub const INTERNAL_ERROR: Code = Code("E0559");

/// Turns panics into one-line descriptions.
#[derive(Clone, Debug, Default)]
pub struct PanicLog {
    first: Arc<Mutex<Option<String>>>,
}

impl PanicLog {
    /// Replaces the panic hook of the process. A backtrace is printed only for those who
    /// ask with `INVARGENT_BACKTRACE`: many set `RUST_BACKTRACE` for their own programs.
    pub fn install() -> PanicLog {
        let log = PanicLog::default();
        let first = Arc::clone(&log.first);
        panic::set_hook(Box::new(move |info| {
            let payload = info.payload();
            let message = (payload.downcast_ref::<&str>().copied())
                .or_else(|| payload.downcast_ref::<String>().map(String::as_str));
            let place = info.location().map(|place| format!(" at {place}"));
            let text = format!("{}{}", message.unwrap_or("?"), place.unwrap_or_default());
            (first.lock().unwrap_or_else(PoisonError::into_inner)).get_or_insert(text);
            if std::env::var_os("INVARGENT_BACKTRACE").is_some() {
                let _ = writeln!(io::stderr(), "{info}\n{}", Backtrace::force_capture());
            }
        }));
        log
    }

    /// The result of `work`, or what to tell the user of its panic.
    pub fn catch<T>(&self, work: impl FnOnce() -> T) -> Result<T, String> {
        panic::catch_unwind(AssertUnwindSafe(work)).map_err(|_| {
            let mut first = self.first.lock().unwrap_or_else(PoisonError::into_inner);
            let cause = first.take().map(|cause| format!(": {cause}"));
            let cause = cause.unwrap_or_default();
            format!("internal error, which is a bug in invargent{cause}")
        })
    }
}
