//! Threads with stacks deep enough for every stage.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use memmap2::MmapMut;

/// The stack that every stage may count on.
pub const STACK_SIZE: usize = 512 << 20;
const SMALLEST_STACK: usize = 8 << 20;

/// Runs `work` on a stack of [`STACK_SIZE`] bytes. Under a cap on memory the stack is halved
/// until it leaves as much again for the heap.
pub fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    let halves = std::iter::successors(Some(STACK_SIZE), |size| Some(size / 2));
    let mut sizes = halves.take_while(|size| *size >= SMALLEST_STACK);
    match sizes.find(|size| blocks_available(*size, 2) == 2) {
        Some(size) => stacker::grow(size, work),
        None => work(),
    }
}

/// How many threads to work on: as requested, or for zero one on each core, but no more than
/// can have a full stack and leave room for the heap. Finding that out takes system calls.
pub fn affordable_jobs(requested: usize) -> usize {
    const MOST_JOBS: usize = 256;
    let wanted = NonZeroUsize::new(requested).or_else(|| thread::available_parallelism().ok());
    match wanted.map_or(1, NonZeroUsize::get).min(MOST_JOBS) {
        1 => 1,
        wanted => blocks_available(STACK_SIZE, wanted + 1).max(2) - 1,
    }
}

/// Applies `work` to the items on the [`affordable_jobs`], and hands the results to `consume`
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
    let jobs = match items.len() {
        0 | 1 => 1,
        count => affordable_jobs(jobs).min(count),
    };
    if jobs > 1 {
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for sender in vec![sender; jobs] {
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

/// How many blocks of `size` bytes, up to `most`, can be reserved at once. None is touched.
fn blocks_available(size: usize, most: usize) -> usize {
    let reserve = |_| MmapMut::map_anon(size).ok();
    let blocks: Vec<MmapMut> = (0..most).map_while(reserve).collect();
    blocks.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::internal_error::PanicLog;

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
