//! Threads with stacks deep enough for every stage, and the containment of their panics.

use std::backtrace::Backtrace;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;

use crate::compile::STACK_SIZE;

const SMALLEST_STACK: usize = 8 << 20;

/// Runs `work` on a thread with [`STACK_SIZE`] bytes of stack. Under a cap on memory the
/// stack is halved until it leaves as much again for the heap.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let mut size = STACK_SIZE;
    loop {
        let result = if size < SMALLEST_STACK {
            work.take().map(|work| work())
        } else if blocks_available(size, 2) == 2 {
            thread::scope(|scope| {
                let builder = thread::Builder::new().stack_size(size);
                let worker = builder.spawn_scoped(scope, || work.take().map(|work| work()));
                let joined = worker.ok()?.join();
                joined.unwrap_or_else(|payload| panic::resume_unwind(payload))
            })
        } else {
            None
        };
        if let Some(result) = result {
            return result;
        }
        size /= 2;
    }
}

/// How many threads to work on: as requested or else one for each core, but no more than
/// can have a full stack and leave room for the heap.
pub fn affordable_jobs(requested: Option<NonZeroUsize>) -> usize {
    const MOST_JOBS: usize = 256;
    let wanted = requested.or_else(|| thread::available_parallelism().ok());
    match wanted.map_or(1, NonZeroUsize::get).min(MOST_JOBS) {
        1 => 1,
        wanted => blocks_available(STACK_SIZE, wanted + 1).max(2) - 1,
    }
}

/// Applies `work` to the items on up to `jobs` threads, and hands the results to `consume`
/// in the order of the items, each as soon as those before it are done.
pub fn map_in_order<T: Sync, R: Send>(
    items: &[T],
    jobs: usize,
    work: impl Fn(&T) -> R + Sync,
    mut consume: impl FnMut(R),
) {
    let claimed = AtomicUsize::new(0);
    let claim = || {
        let position = claimed.fetch_add(1, Ordering::Relaxed);
        Some((position, work(items.get(position)?)))
    };
    if jobs.min(items.len()) > 1 {
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for sender in vec![sender; jobs.min(items.len())] {
                let worker = move || std::iter::from_fn(claim).try_for_each(|it| sender.send(it));
                // The others, or the loop below, do the share of one that cannot start.
                let builder = thread::Builder::new().stack_size(STACK_SIZE);
                let _ = builder.spawn_scoped(scope, worker);
            }
            let (mut waiting, mut next) = (BTreeMap::new(), 0);
            for (position, result) in receiver {
                waiting.insert(position, result);
                while let Some(result) = waiting.remove(&next) {
                    consume(result);
                    next += 1;
                }
            }
        });
    }
    std::iter::from_fn(claim).for_each(|(_, result)| consume(result));
}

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

/// How many blocks of `size` bytes, up to `most`, can be reserved at once. None is touched.
fn blocks_available(size: usize, most: usize) -> usize {
    let reserve = |_| {
        let mut block = Vec::<u8>::new();
        block.try_reserve_exact(size).ok().map(|()| block)
    };
    let blocks: Vec<_> = (0..most).map_while(reserve).collect();
    std::hint::black_box(&blocks).len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_the_order_of_the_items() {
        let items: Vec<u32> = (0..200).collect();
        for jobs in [1, 3] {
            let mut seen = Vec::new();
            map_in_order(&items, jobs, |item| *item, |result| seen.push(result));
            assert_eq!(seen, items);
        }
    }

    #[test]
    fn a_panic_on_a_worker_becomes_a_message() {
        let caught = PanicLog::default().catch(|| on_large_stack(|| panic!("on purpose")));
        assert_eq!(
            caught.unwrap_err(),
            "internal error, which is a bug in invargent"
        );
    }
}
