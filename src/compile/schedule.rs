//! Runs tasks after those that they depend on, on several threads when that pays.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::workers::{STACK_SIZE, affordable_jobs};

/// Below this many nodes in all, starting threads costs more than it saves.
const SMALLEST_PARALLEL_WORK: usize = 1_000;

pub(super) struct Task {
    /// Positions of earlier tasks.
    pub needs: Vec<usize>,
    pub nodes: usize,
}

/// Calls `work` once with the position of each task. `jobs` is zero for one thread per core.
pub(super) fn run(tasks: &[Task], jobs: usize, work: &(dyn Fn(usize) + Sync)) {
    let pool = (threads(tasks, jobs)).and_then(|threads| {
        let builder = rayon_core::ThreadPoolBuilder::new().stack_size(STACK_SIZE);
        builder.num_threads(threads).build().ok()
    });
    let Some(pool) = pool else {
        return (0..tasks.len()).for_each(work);
    };
    let mut graph = Graph {
        waiting_for: tasks.iter().map(|it| it.needs.len().into()).collect(),
        users: vec![Vec::new(); tasks.len()],
        work,
    };
    for (user, task) in tasks.iter().enumerate() {
        (task.needs.iter()).for_each(|&needed| graph.users[needed].push(user));
    }
    pool.scope_fifo(|scope| {
        for ready in (0..tasks.len()).filter(|&task| tasks[task].needs.is_empty()) {
            graph.start(scope, ready);
        }
    });
}

/// How many threads to start, if any.
fn threads(tasks: &[Task], jobs: usize) -> Option<usize> {
    if tasks.iter().map(|task| task.nodes).sum::<usize>() < SMALLEST_PARALLEL_WORK {
        return None;
    }
    Some(affordable_jobs(jobs).min(tasks.len())).filter(|&threads| threads > 1)
}

struct Graph<'w> {
    waiting_for: Vec<AtomicUsize>,
    users: Vec<Vec<usize>>,
    work: &'w (dyn Fn(usize) + Sync),
}

impl Graph<'_> {
    fn start<'s>(&'s self, scope: &rayon_core::ScopeFifo<'s>, task: usize) {
        scope.spawn_fifo(move |scope| {
            (self.work)(task);
            for &user in &self.users[task] {
                if self.waiting_for[user].fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(scope, user);
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    fn halving(count: usize, nodes: usize) -> Vec<Task> {
        let needs = |task: usize| (task > 2).then(|| [task / 2, task - 3]).into_iter();
        (0..count)
            .map(|task| Task {
                needs: needs(task).flatten().collect(),
                nodes,
            })
            .collect()
    }

    #[test]
    fn each_task_runs_once_after_its_needs() {
        let (tasks, finished) = (halving(300, 50), Mutex::new(Vec::new()));
        run(&tasks, 4, &|task| {
            let mut finished = finished.lock().unwrap();
            assert!(tasks[task].needs.iter().all(|it| finished.contains(it)));
            assert!(!finished.contains(&task));
            finished.push(task);
        });
        assert_eq!(finished.into_inner().unwrap().len(), tasks.len());
    }

    #[test]
    fn small_work_stays_on_the_calling_thread() {
        let caller = std::thread::current().id();
        run(&halving(10, 5), 4, &|_| {
            assert_eq!(std::thread::current().id(), caller);
        });
    }
}
