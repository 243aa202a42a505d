//! A whole program: each function by itself, in order, and then the top level.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::contract::{Contract, contract};
use super::core::{
    ExprKind, Function, Numbers, PatternKind, Program, Reach, SiteId, Step, StepKind, VarId,
};
use super::execute::{Attempt, Executor, State, Strategy};
use super::knowledge::{Invariant, Summary};
use super::overflow::find_wraps;
use super::proof::{Failure, Proof};
use super::report::Reporter;
use super::solver::Solver;
use super::summarise::{shown_places, summarise};
use super::types::TypeId;
use super::world::{Asker, Mark, Value, World, Wraps};
use crate::diagnostic::{Code, Diagnostic, Severity, Sources, Span};

/// What has become of a site. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Proved,
    /// It is proved under a printed precondition.
    Required,
    Trusted,
    Skipped,
    Unproved,
}

#[derive(Default)]
pub struct Findings {
    pub contracts: FxHashMap<VarId, Contract>,
    pub summaries: FxHashMap<VarId, Rc<Summary>>,
    /// The functions of a functor that have a precondition only for the argument of one application.
    pub applied: FxHashSet<VarId>,
    /// By site, or by call for what another file needs. Those that are missing are proved.
    pub verdicts: FxHashMap<Span, Verdict>,
    pub diagnostics: Vec<Diagnostic>,
    /// The atoms of invariants that were not proved.
    pub broken: FxHashSet<(TypeId, usize)>,
    /// The reports of functions that are right only for some calls, with whether each is exported.
    pub deferred: Vec<(Diagnostic, bool)>,
}

/// The precondition of a function of an executable, when no other was found.
const AS_IN_THIS_FILE: &str = "it is called only as in this file";

impl Findings {
    /// A function that was not proved by itself, nor at its calls, is best explained by itself.
    fn conclude(&mut self) {
        let is_incomplete = self.diagnostics.iter().any(|it| it.code == TOO_LARGE);
        let verdicts = self.verdicts.clone();
        let mut replaced = FxHashSet::default();
        for (report, is_exported) in &self.deferred {
            let place = report.primary.span;
            let has_failed = verdicts
                .get(&place)
                .is_some_and(|it| *it >= Verdict::Skipped);
            if (*is_exported && has_failed || is_incomplete && !has_failed)
                && replaced.insert(place)
            {
                let is_sure = report.severity == Severity::Error;
                if is_sure || verdicts.get(&place) != Some(&Verdict::Unproved) {
                    self.diagnostics.retain(|it| it.primary.span != place);
                    self.diagnostics.push(report.clone());
                    self.verdicts.insert(
                        place,
                        if is_sure {
                            Verdict::Unproved
                        } else {
                            Verdict::Skipped
                        },
                    );
                }
            }
        }
        if self.verdicts.values().any(|it| *it >= Verdict::Skipped) {
            for contract in self.contracts.values_mut() {
                contract
                    .requires
                    .retain(|it| it != AS_IN_THIS_FILE || replaced.len() < self.deferred.len());
            }
        }
    }
}

const TOO_LARGE: Code = Code("L0902");

/// What is to be proved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope<'r> {
    /// The functions that name a field of one of these records.
    Functions(&'r [TypeId]),
    Everything,
}

struct Analysis<'a, 'c> {
    executor: Executor<'a>,
    sources: &'a Sources,
    solver: &'a Solver<'c>,
    findings: Findings,
    scope: Scope<'a>,
    /// The globals that what is in the scope uses, directly or not.
    used: FxHashSet<VarId>,
    /// Those that the file runs when it is loaded, if it has no interface: it is an executable.
    run_by_main: FxHashSet<VarId>,
    /// The functions that have been analysed by themselves.
    done: FxHashSet<VarId>,
}

pub fn analyse(
    program: &Program,
    invariants: FxHashMap<TypeId, Rc<Invariant>>,
    scope: Scope,
    sources: &Sources,
    solver: &Solver,
) -> Findings {
    let mut analysis = Analysis {
        executor: Executor::new(program),
        sources,
        solver,
        findings: Findings::default(),
        scope,
        used: FxHashSet::default(),
        run_by_main: FxHashSet::default(),
        done: FxHashSet::default(),
    };
    analysis.executor.knowledge.invariants = invariants;
    for step in program.steps.iter().rev() {
        if analysis.is_wanted(step) {
            analysis.used.extend(&step.uses);
        }
        let bound = bound_by(&step.kind);
        if !program.has_interface
            && (bound.is_empty() || bound.iter().any(|it| analysis.run_by_main.contains(it)))
        {
            analysis.run_by_main.extend(step.uses.iter().chain(&bound));
        }
    }
    if scope != Scope::Everything {
        analysis.run_top_level(Strategy::default());
        return analysis.findings;
    }
    best_attempt(|trial| {
        analysis.executor.wraps = Wraps::default();
        analysis.top_level(trial)
    });
    analysis.findings.conclude();
    analysis.findings
}

/// An attempt that has left goals unproved, and is not the only one worth making.
struct Setback {
    failures: usize,
    next: Option<Strategy>,
}

impl Setback {
    fn of(proof: &Proof, world: &World, attempt: &Attempt) -> Option<Setback> {
        let failing: FxHashSet<_> = proof
            .failing()
            .into_iter()
            .map(|it| &world.goals[it].demand)
            .collect();
        let strategy = attempt.strategy;
        let next = match strategy {
            // Each of the others only makes more clauses.
            _ if proof.is_cut_short => None,
            Strategy {
                runs_callees: false,
                ..
            } if attempt.used_summary => Some(Strategy {
                runs_callees: true,
                ..strategy
            }),
            // An atom that fails is only a candidate.
            _ if failing
                .iter()
                .all(|it| matches!(it.asker, Asker::Invariant(..)))
                && !attempt.minds_arguments() =>
            {
                None
            }
            Strategy {
                trusts_arguments: false,
                ..
            } if attempt.minds_arguments() => Some(Strategy {
                trusts_arguments: true,
                in_need: failing.iter().map(|it| it.asker).min(),
                ..strategy
            }),
            Strategy { is_fine: false, .. } if attempt.could_be_finer => Some(Strategy {
                is_fine: true,
                ..strategy
            }),
            _ => None,
        };
        let could_be_better = next.is_some()
            || strategy.trusts_arguments
            || strategy.is_fine
            || proof.is_cut_short && strategy.runs_callees;
        let failures = failing.len() + if proof.is_cut_short { 1_000 } else { 0 };
        (!failing.is_empty() && could_be_better).then_some(Setback { failures, next })
    }
}

/// One attempt, with what those before it have come to.
#[derive(Clone, Copy)]
struct Trial {
    strategy: Strategy,
    /// The fewest failures so far. `None` if this is the best attempt, made again.
    to_beat: Option<usize>,
}

impl Trial {
    fn is_best(self, setback: &Setback) -> bool {
        // Running the callees finds the very sites that fail, however many they are.
        let is_plain = !self.strategy.trusts_arguments && !self.strategy.is_fine;
        (self.to_beat)
            .is_none_or(|best| setback.failures < best || is_plain && setback.failures < 1_000)
    }

    /// Whether no other attempt is to replace this one.
    fn stands(self, setback: &Setback) -> bool {
        self.to_beat.is_none() || setback.next.is_none() && self.is_best(setback)
    }
}

/// Makes attempts until one leaves nothing unproved, or [stands](Trial::stands). Else makes the best one again.
fn best_attempt(mut attempt: impl FnMut(Trial) -> Option<Setback>) {
    let mut trial = Trial {
        strategy: Strategy::default(),
        to_beat: Some(usize::MAX),
    };
    let mut best = trial.strategy;
    loop {
        let Some(setback) = attempt(trial) else {
            return;
        };
        if trial.is_best(&setback) {
            (best, trial.to_beat) = (trial.strategy, Some(setback.failures));
        }
        match setback.next {
            Some(next) => trial.strategy = next,
            None => break,
        }
    }
    attempt(Trial {
        strategy: best,
        to_beat: None,
    });
}

fn bound_by(step: &StepKind) -> Vec<VarId> {
    match step {
        StepKind::Bind(pattern, _) => pattern.variables(),
        StepKind::Recursive(group) => group.members.iter().map(|it| it.0).collect(),
        StepKind::Given(variable) => vec![*variable],
        StepKind::Functor(steps) => steps.iter().flat_map(|it| bound_by(&it.kind)).collect(),
    }
}

/// The function that a step defines under the name, if it is written as one.
fn function_of(step: &StepKind, variable: VarId) -> Option<&Rc<Function>> {
    match step {
        StepKind::Bind(pattern, value) => match (&pattern.kind, &value.kind) {
            (PatternKind::Bind(_), ExprKind::Function(function)) => Some(function),
            _ => None,
        },
        StepKind::Recursive(group) => group
            .members
            .iter()
            .find(|it| it.0 == variable)
            .map(|it| &it.1),
        StepKind::Given(_) | StepKind::Functor(_) => None,
    }
}

impl<'a> Analysis<'a, '_> {
    /// Of other files, only what this one uses is run, and what may change the values of that.
    fn is_wanted(&self, step: &Step) -> bool {
        let program = self.executor.program;
        let is_own = |it: &VarId| program.variable(*it).span.file == program.file;
        let is_effect = matches!(&step.kind, StepKind::Bind(pattern, value) if pattern.span.file == program.file || !matches!(value.kind, ExprKind::Function(_)) && pattern.variables().is_empty());
        let bound = bound_by(&step.kind);
        bound.iter().any(|it| self.used.contains(it))
            || match self.scope {
                Scope::Everything => {
                    is_effect || step.applied.is_some() || bound.iter().any(is_own)
                }
                Scope::Functions(records) => {
                    bound.iter().any(is_own) && step.records.iter().any(|it| records.contains(it))
                }
            }
    }

    fn run_top_level(&mut self, strategy: Strategy) {
        let program = self.executor.program;
        let state = self
            .executor
            .start(Attempt::new(strategy, 1 + program.steps.len() / 100));
        self.steps(&program.steps, state);
    }

    /// `None` once its findings are recorded.
    fn top_level(&mut self, trial: Trial) -> Option<Setback> {
        let program = self.executor.program;
        self.run_top_level(trial.strategy);
        if self.executor.attempt.is_spent() {
            self.skip_top_level(&program.steps);
            return None;
        }
        let (world, since) = (&mut self.executor.world, Mark::default());
        world.close(since);
        let proof = Proof::find(
            world,
            since,
            &(0..world.goals.len()).collect::<Vec<_>>(),
            &[],
            self.solver,
        );
        if program.numbers == Numbers::Machine
            && find_wraps(world, since, &[], &proof, &mut self.executor.wraps)
        {
            // The functions have been told what the top level knew of its numbers.
            let invariants = std::mem::take(&mut self.executor.knowledge).invariants;
            self.executor.knowledge.invariants = invariants;
            (self.done, self.findings) = Default::default();
            return self.top_level(trial);
        }
        if let Some(setback) =
            Setback::of(&proof, world, &self.executor.attempt).filter(|it| !trial.stands(it))
        {
            return Some(setback);
        }
        let (_, failures) = proof.without_failures(world, since, &[], self.solver);
        self.record(failures, &[]);
        None
    }

    fn steps(&mut self, steps: &'a [Step], mut state: State) {
        let program = self.executor.program;
        for step in steps {
            if let StepKind::Functor(body) = &step.kind {
                let (later, was_blurred) = (
                    self.executor.any_time_after(&state),
                    self.executor.blur(true),
                );
                self.steps(body, later);
                self.executor.blur(was_blurred);
                continue;
            }
            if !self.is_wanted(step) {
                continue;
            }
            self.executor.applied = step.applied;
            state = self
                .executor
                .load(&step.kind, state.clone())
                .unwrap_or_else(|| self.executor.unreached(&state));
            for variable in bound_by(&step.kind) {
                if !matches!(self.executor.global(variable), Some(Value::Function(_))) {
                    if program.variable(variable).reach == Reach::Exported {
                        self.executor.export(variable, &state);
                    }
                } else if self.done.insert(variable) {
                    let function = function_of(&step.kind, variable);
                    let outer = std::mem::take(&mut self.executor.wraps);
                    best_attempt(|trial| {
                        self.executor.wraps = Wraps::default();
                        self.function(variable, function, &state, trial)
                    });
                    self.executor.wraps = outer;
                }
            }
        }
    }

    /// `None` once its findings are recorded.
    fn function(
        &mut self,
        variable: VarId,
        function: Option<&Rc<Function>>,
        state: &State,
        trial: Trial,
    ) -> Option<Setback> {
        let strategy = trial.strategy;
        let run = self.executor.run_alone(variable, strategy, state.frame);
        let (program, attempt) = (self.executor.program, &run.attempt);
        let (world, reach) = (&mut self.executor.world, program.variable(variable).reach);
        if attempt.is_spent() {
            world.truncate(run.since);
            if strategy != Strategy::default() {
                return Some(Setback {
                    failures: usize::MAX,
                    next: None,
                });
            }
            self.skip(
                function.map_or(program.variable(variable).span, |it| it.span),
                program.variable(variable).span,
            );
            function.into_iter().for_each(|it| {
                self.executor
                    .knowledge
                    .add_summary(it, Rc::new(Summary::unknown(run.globals.clone())))
            });
            return None;
        }
        world.close(run.since);
        let (goals, shown): (Vec<usize>, _) = (
            (run.since.goals..world.goals.len()).collect(),
            shown_places(world, &run),
        );
        let proof = Proof::find(world, run.since, &goals, &shown, self.solver);
        if program.numbers == Numbers::Machine {
            let wraps = &mut self.executor.wraps;
            let mut is_stale = find_wraps(world, run.since, &shown, &proof, wraps);
            if !is_stale
                && wraps.asker.is_none()
                && wraps.operations.values().any(|it| !it.is_inner)
            {
                let failing = proof
                    .failing()
                    .into_iter()
                    .map(|it| world.goals[it].demand.asker);
                wraps.asker = failing.min().filter(|it| matches!(it, Asker::Site(_)));
                is_stale = wraps.asker.is_some();
            }
            if is_stale {
                world.truncate(run.since);
                return self.function(variable, function, state, trial);
            }
        }
        if let Some(setback) = Setback::of(&proof, world, attempt).filter(|it| !trial.stands(it)) {
            world.truncate(run.since);
            return Some(setback);
        }
        let (proof, mut failures) = proof.without_failures(world, run.since, &shown, self.solver);
        let mut summary = summarise(world, &run, &proof);
        let mut contract = contract(
            program,
            world,
            variable,
            function.map(|it| &**it),
            &run,
            &summary,
            &self.executor.knowledge.invariants,
        );
        let mut open: Vec<Asker> = match strategy.trusts_arguments {
            true => (goals.iter().map(|it| world.goals[*it].demand.asker))
                .chain(strategy.in_need)
                .chain(
                    function
                        .into_iter()
                        .flat_map(|it| program.sites_within(it.span))
                        .map(Asker::Site),
                )
                .collect(),
            false => proof
                .required()
                .into_iter()
                .map(|it| world.goals[it].demand.asker)
                .collect(),
        };
        for asker in &open {
            self.note(*asker, Verdict::Required, &[]);
            if matches!(*asker, Asker::Site(site) if program.site(site).is_applied) {
                self.findings.applied.insert(variable);
            }
            if let Asker::Invariant(record, position) = *asker
                && !self.executor.knowledge.invariants[&record]
                    .may_be_required(position, &attempt.effects)
            {
                self.findings.broken.insert((record, position));
            }
        }
        open.extend(failures.iter().map(|it| it.demand.asker));
        let parameters = function
            .iter()
            .flat_map(|it| &it.parameters)
            .map(|it| match it.kind {
                PatternKind::Bind(it) if !program.variable(it).name.is_empty() => {
                    program.variable(it).name.to_string()
                }
                _ => "(the argument)".to_owned(),
            });
        let parameters: Vec<String> = parameters.collect();
        let is_exported = reach == Reach::Exported;
        let is_foreign = program.variable(variable).span.file != program.file;
        if is_foreign || !is_exported || self.run_by_main.contains(&variable) {
            // Only the calls in sight count, and they have to run it.
            let can_wait = |it: &mut Failure| matches!(it.demand.asker, Asker::Site(site) if !program.site(site).is_applied);
            for failure in failures.extract_if(.., can_wait) {
                let asker = failure.demand.asker;
                summary
                    .must_run
                    .extend((!summary.must_run.contains(&asker)).then_some(asker));
                if is_exported {
                    self.note(asker, Verdict::Required, &failure.demand.calls);
                    contract.requires.retain(|it| it != AS_IN_THIS_FILE);
                    contract.requires.push(AS_IN_THIS_FILE.to_owned());
                }
                let report = self.report(&failure, &parameters);
                self.findings
                    .deferred
                    .extend(report.map(|it| (it, is_exported)));
            }
        }
        self.record(failures, &parameters);
        self.executor.world.truncate(run.since);
        let summary = Rc::new(summary);
        if let Some(function) = function {
            let own = (program.sites_within(function.span))
                .filter(|it| !program.site(*it).is_applied)
                .filter(|it| reach != Reach::Copied && !open.contains(&Asker::Site(*it)));
            let own: Vec<SiteId> = own
                .filter(|it| {
                    !self
                        .executor
                        .knowledge
                        .failed
                        .iter()
                        .any(|failed| failed.0 == *it)
                })
                .collect();
            self.executor.knowledge.proved.extend(own);
            self.executor
                .knowledge
                .add_summary(function, summary.clone());
        }
        self.findings.summaries.insert(variable, summary);
        self.findings.contracts.insert(variable, contract);
        None
    }

    /// `calls` lead to the asker.
    fn note(&mut self, asker: Asker, verdict: Verdict, calls: &[Span]) {
        let program = self.executor.program;
        let Asker::Site(site) = asker else { return };
        let mut places = calls.iter().copied().chain([program.site(site).span]);
        if let Some(place) = places.rfind(|it| it.file == program.file) {
            let entry = self.findings.verdicts.entry(place).or_insert(verdict);
            *entry = verdict.max(*entry);
        }
    }

    fn record(&mut self, failures: Vec<Failure>, parameters: &[String]) {
        for failure in failures {
            let (asker, calls) = (failure.demand.asker, &failure.demand.calls);
            let site = match asker {
                Asker::Site(site) => site,
                Asker::Invariant(record, position) => {
                    self.findings.broken.insert((record, position));
                    continue;
                }
            };
            let is_unsure = failure.demand.is_blurred || failure.is_cut_short;
            self.executor.knowledge.failed.push((site, calls.clone()));
            self.note(
                asker,
                if is_unsure {
                    Verdict::Skipped
                } else {
                    Verdict::Unproved
                },
                calls,
            );
            self.findings
                .diagnostics
                .extend(self.report(&failure, parameters));
        }
    }

    /// `None` if neither the site nor a call on the way to it is in this file.
    fn report(&self, failure: &Failure, parameters: &[String]) -> Option<Diagnostic> {
        let (program, Asker::Site(site)) = (self.executor.program, failure.demand.asker) else {
            return None;
        };
        let mut places = failure
            .demand
            .calls
            .iter()
            .chain([&program.site(site).span]);
        let reporter = Reporter {
            program,
            world: &self.executor.world,
            sources: self.sources,
            parameters,
            environment: &failure.environment,
        };
        places
            .any(|it| it.file == program.file)
            .then(|| reporter.report(site, failure))
    }

    /// Gives up on the sites in `span`, which is called `name`.
    fn skip(&mut self, span: Span, name: Span) {
        let program = self.executor.program;
        for (record, invariant) in &self.executor.knowledge.invariants {
            self.findings
                .broken
                .extend((0..invariant.atoms.len()).map(|it| (*record, it)));
        }
        let mut places: Vec<Span> = program
            .sites_within(span)
            .map(|it| program.site(it).span)
            .collect();
        places.extend(places.is_empty().then_some(name));
        for place in places.into_iter().filter(|it| it.file == program.file) {
            self.findings
                .verdicts
                .entry(place)
                .and_modify(|it| *it = Verdict::Skipped.max(*it))
                .or_insert(Verdict::Skipped);
        }
        if name.file == program.file {
            let report = Diagnostic::new(
                TOO_LARGE,
                "this definition is too large to follow",
                name,
                "its sites are skipped",
            );
            self.findings
                .diagnostics
                .push(report.with_hint("move parts of it to top-level functions"));
        }
    }

    fn skip_top_level(&mut self, steps: &[Step]) {
        for step in steps {
            match &step.kind {
                StepKind::Bind(pattern, value)
                    if value.weight > 0 && !matches!(value.kind, ExprKind::Function(_)) =>
                {
                    self.skip(value.span, pattern.span)
                }
                StepKind::Functor(inner) => self.skip_top_level(inner),
                // The run has not come as far as these.
                kind => {
                    for variable in bound_by(kind) {
                        if let Some(function) =
                            function_of(kind, variable).filter(|_| !self.done.contains(&variable))
                        {
                            self.skip(function.span, self.executor.program.variable(variable).span);
                        }
                    }
                }
            }
        }
    }
}
