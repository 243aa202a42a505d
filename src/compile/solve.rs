//! Takes every definition of a program through inference, in dependency order.
//!
//! A definition that is faulty, or uses a value without a scheme, is skipped in silence: the
//! cause has been reported. Its annotation, if it has one, stands in for it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::cache::{self, Cache, Entry, Key, Layout};
use super::invariants::InvariantTable;
use super::schedule::{self, Task};
use super::solution::Solution;
use super::surroundings::View;
use super::{Options, Outcome, Program, Progress, Provenance, Unit, coverage, records};
use crate::diagnostic::{Diagnostic, Severity};
use crate::infer::{self, Global, Warrant};
use crate::logic::Domain;
use crate::lower::Writes;
use crate::resolve::module::{Defined, ExternalKind, ItemKind};
use crate::resolve::tree::{GlobalId, Primitive};

/// Fills in the outcomes and the globals of `program`, and returns the diagnostics.
pub(super) fn solve(
    program: &mut Program,
    options: &Options,
    mut cache: Option<&mut Cache>,
) -> Vec<Diagnostic> {
    let last = program.imports.len();
    cache.iter_mut().for_each(|it| it.start_program());
    if !records::has_open_records(program) {
        return solve_up_to(last, program, options, cache);
    }
    // Through the cache, each pass solves only what the records affect.
    let mut own = Cache::default();
    let cache = cache.unwrap_or(&mut own);
    let quiet = Options {
        inspect: false,
        progress: None,
        ..options.clone()
    };
    records::settle(program, &mut |program, unit| {
        drop(solve_up_to(unit, program, &quiet, Some(cache)))
    });
    solve_up_to(
        last,
        program,
        options,
        Some(cache).filter(|_| !options.inspect),
    )
}

/// Leaves out the units after the one at this position.
fn solve_up_to(
    last: usize,
    program: &mut Program,
    options: &Options,
    cache: Option<&mut Cache>,
) -> Vec<Diagnostic> {
    let units = program.imports.iter_mut().chain([&mut program.root]);
    units.for_each(|it| it.outcomes.fill(Outcome::default()));
    let run = Run::new(program, last, options, cache.as_deref());
    run.execute();
    let cancelled = run.is_cancelled();
    let (globals, jobs) = (run.globals.into_iter(), run.jobs.into_iter());
    let globals = globals.map(OnceLock::into_inner).collect();
    let results: Vec<_> = jobs
        .map(|job| (job.place, job.result.into_inner()))
        .collect();

    (program.globals, program.cancelled) = (globals, cancelled);
    let (mut diagnostics, mut records) = (Vec::new(), Vec::new());
    let count = results.len();
    for ((unit, definition), finished) in results {
        let Some(finished) = finished else { continue };
        let unit = program.imports.get_mut(unit).unwrap_or(&mut program.root);
        unit.outcomes[definition] = finished.outcome;
        let is_library = unit.provenance == Provenance::Library;
        let found = finished.diagnostics.into_iter();
        diagnostics.extend(found.filter(|it| !is_library || it.severity != Severity::Warning));
        records.extend(finished.record);
    }
    if let Some(cache) = cache {
        cache.update(records, count);
    }
    diagnostics
}

struct Job<'a> {
    /// The positions of its unit, and of the definition in that.
    place: (usize, usize),
    defined: &'a Defined,
    result: OnceLock<Finished>,
}

#[derive(Default)]
struct Finished {
    outcome: Outcome,
    diagnostics: Vec<Diagnostic>,
    /// Its key in the cache, and what to put there if that is new.
    record: Option<(Key, Option<Entry>)>,
}

struct Run<'a> {
    program: &'a Program,
    options: &'a Options<'a>,
    cache: Option<(&'a Cache, Layout)>,
    jobs: Vec<Job<'a>>,
    globals: Vec<OnceLock<Arc<Global>>>,
    /// By global: the lineage of its definition in the cache.
    lineages: Vec<OnceLock<u64>>,
    invariants: InvariantTable<'a>,
    done: AtomicUsize,
}

impl<'a> Run<'a> {
    fn new(
        program: &'a Program,
        last: usize,
        options: &'a Options,
        cache: Option<&'a Cache>,
    ) -> Self {
        let root = &program.root.module;
        let globals = vec![OnceLock::new(); root.first_global as usize + root.values.len()];
        for Unit {
            module, provenance, ..
        } in program.units()
        {
            for item in &module.items {
                if let ItemKind::External(external) = &item.kind
                    && let Some(value) = module.value(external.global)
                {
                    let scheme = external.scheme.clone();
                    let warrant = match external.kind {
                        ExternalKind::Interface { external: false } => {
                            Warrant::Proved(Domain::Integers)
                        }
                        _ => Warrant::Trusted,
                    };
                    let is_library = *provenance == Provenance::Library;
                    let global = Global {
                        writes: if is_library {
                            Writes::default()
                        } else {
                            Writes::promised_by(&scheme)
                        },
                        primitive: value.primitive,
                        // OCaml's library computes nothing before it has all its arguments, and nor does
                        // a function whose scheme speaks of fields.
                        arity: match module.mirrors.is_some() || !scheme.fields.is_empty() {
                            true => scheme.body.curried().0.len(),
                            false => 0,
                        },
                        is_tame: is_library && value.primitive != Some(Primitive::Raise),
                        ..Global::declared(value.name.clone(), value.span, scheme, warrant)
                    };
                    _ = globals[external.global.0 as usize].set(Arc::new(global));
                }
            }
        }
        Run {
            program,
            options,
            cache: cache.map(|cache| (cache, Layout::new(program))),
            jobs: needed_jobs(program, last, globals.len(), options.whole_library),
            lineages: vec![OnceLock::new(); globals.len()],
            globals,
            invariants: InvariantTable::new(program),
            done: AtomicUsize::new(0),
        }
    }

    fn execute(&self) {
        let mut task_of: Vec<Option<usize>> = vec![None; self.globals.len()];
        let mut tasks = Vec::new();
        for job in &self.jobs {
            let uses = job.defined.tree.uses.iter();
            let needs: Vec<usize> = uses.filter_map(|id| task_of[id.0 as usize]).collect();

            for id in &job.defined.globals {
                task_of[id.0 as usize] = Some(tasks.len());
            }
            let nodes = job.defined.tree.node_count as usize;
            tasks.push(Task { needs, nodes });
        }
        schedule::run(&tasks, self.options.jobs, &|task| {
            self.attempt(&self.jobs[task])
        });
    }

    fn attempt(&self, job: &Job) {
        let defined = job.defined;
        let used = defined.tree.uses.iter().map(|id| self.global(*id).cloned());
        let used = used.collect::<Option<Vec<_>>>();
        let Some(used) = used.filter(|_| !defined.faulty && !self.is_cancelled()) else {
            return self.finish(job, &[], Finished::default());
        };
        let question = self.cache.as_ref().and_then(|(cache, layout)| {
            let lineage = |id: &GlobalId| self.lineages[id.0 as usize].get().copied();
            let lineages: Vec<_> = defined.tree.uses.iter().map(lineage).collect();
            cache::Question::new(cache, layout, defined, &used, &lineages, self.options)
        });
        for (id, question) in defined.globals.iter().zip(question.iter().cycle()) {
            _ = self.lineages[id.0 as usize].set(question.lineage());
        }
        let known = question.as_ref().and_then(|it| it.recall(&self.invariants));
        let mut solution = known.unwrap_or_else(|| self.infer(job));
        let is_new = solution.coverage.is_none();
        if is_new {
            solution.coverage = Some(self.coverage(defined, &solution.outcome));
        }
        let record = question.filter(|_| !self.is_cancelled()).map(|question| {
            let entry = is_new.then(|| question.entry(&solution)).flatten();
            (question.key, entry)
        });
        (solution.diagnostics).extend(solution.coverage.into_iter().flatten());
        let finished = Finished {
            outcome: solution.outcome,
            diagnostics: solution.diagnostics,
            record,
        };
        self.finish(job, &solution.globals, finished);
    }

    fn infer(&self, job: &Job) -> Solution {
        let import = self.program.imports.get(job.place.0);
        let options = infer::Options {
            else_learns_nothing: self.options.else_learns_nothing,
            overflow: self.options.overflow,
            inspect: self.options.inspect && import.is_none(),
            cancel: self.options.cancel.clone(),
        };
        let view = View::new(self.program, &self.globals, &self.invariants);
        let start = Instant::now();
        let inferred = infer::infer(&job.defined.tree, &view, &options);
        let proved = inferred.proved.map(Arc::new);
        Solution {
            globals: proved.as_ref().map_or(Vec::new(), |it| it.globals.clone()),
            outcome: Outcome {
                proved,
                inspection: inferred.inspection.map(Arc::new),
                time: Some(start.elapsed()),
                moved: None,
            },
            diagnostics: inferred.diagnostics,
            coverage: None,
            consulted: view.consulted(),
        }
    }

    fn coverage(&self, defined: &Defined, outcome: &Outcome) -> Vec<Diagnostic> {
        let proved = outcome.proved.as_ref();
        proved.map_or(Vec::new(), |proved| {
            coverage::check(self.program, &defined.tree, &proved.typing)
        })
    }

    fn finish(&self, job: &Job, proved: &[Arc<Global>], finished: Finished) {
        let Defined { tree, globals, .. } = job.defined;
        let names = (tree.bindings.iter()).map(|binding| &tree.locals[binding.local.0 as usize]);
        for (position, (id, local)) in globals.iter().zip(names.clone()).enumerate() {
            let stand_in = || {
                let scheme = tree.bindings[position].annotation.as_ref()?.scheme.clone();
                Some(Arc::new(Global::declared(
                    local.name.clone(),
                    local.span,
                    scheme,
                    Warrant::Proved(Domain::Integers),
                )))
            };
            if let Some(global) = proved.get(position).cloned().or_else(stand_in) {
                _ = self.globals[id.0 as usize].set(global);
            }
        }
        if let Some(progress) = self.options.progress {
            let value = globals.first().and_then(|id| self.program.value(*id));
            let is_hidden = value.is_some_and(|(_, value)| value.hidden);
            progress(Progress {
                done: self.done.fetch_add(1, Ordering::Relaxed) + 1,
                total: self.jobs.len(),
                name: names.map(|local| &*local.name).next().unwrap_or_default(),
                globals: if is_hidden { &[] } else { proved },
                time: finished.outcome.time.unwrap_or_default(),
            });
        }
        _ = job.result.set(finished);
    }

    fn global(&self, id: GlobalId) -> Option<&Arc<Global>> {
        self.globals.get(id.0 as usize)?.get()
    }

    fn is_cancelled(&self) -> bool {
        let flag = self.options.cancel.as_ref();
        flag.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}

/// All the definitions of the user's files, and those of the library that they lead to.
fn needed_jobs(
    program: &Program,
    last: usize,
    global_count: usize,
    whole_library: bool,
) -> Vec<Job<'_>> {
    let mut is_used = vec![false; global_count];
    let mut jobs = Vec::new();
    let units: Vec<_> = program.units().enumerate().take(last + 1).collect();
    for (unit_position, unit) in units.into_iter().rev() {
        for (position, defined) in unit.module.definitions.iter().enumerate().rev() {
            let has_user = defined.globals.iter().any(|id| is_used[id.0 as usize]);
            if has_user || whole_library || unit.provenance != Provenance::Library {
                (defined.tree.uses.iter()).for_each(|id| is_used[id.0 as usize] = true);
                jobs.push(Job {
                    place: (unit_position, position),
                    defined,
                    result: OnceLock::new(),
                });
            }
        }
    }
    jobs.reverse();
    jobs
}
