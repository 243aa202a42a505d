//! A whole program: each function by itself, in order, and then the top level.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::attempts::{Setback, best_attempt};
use super::contract::contract;
use super::core::{
    ExprKind, Function, Numbers, PatternKind, Program, Reach, SiteId, Step, StepKind, VarId,
};
use super::execute::{Attempt, Executor, Run, State, Strategy};
use super::findings::{AS_IN_THIS_FILE, Findings, TOO_LARGE, Verdict};
use super::knowledge::{Invariant, Summary};
use super::overflow::find_wraps;
use super::proof::{Failure, Proof};
use super::report::Reporter;
use super::solver::Solver;
use super::summarise::{shown_places, summarise};
use super::types::TypeId;
use super::world::{Asker, Mark, Path, PlaceId, Value, Wraps};
use crate::diagnostic::{Diagnostic, Sources, Span};

/// What is to be proved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope<'r> {
    /// The functions that name a field of one of these records.
    Functions(&'r [TypeId]),
    /// Only that those functions keep the invariants, if no site fails.
    Invariants(&'r [TypeId]),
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

/// A run of a function that has come to its end, and what has been proved of it.
struct Examined {
    proof: Proof,
    /// The places that its summary describes.
    shown: Vec<PlaceId>,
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
    match scope {
        Scope::Everything => analysis.top_level(),
        _ => analysis.run_top_level(analysis.first_strategy()),
    }
    let Analysis {
        mut findings,
        executor,
        ..
    } = analysis;
    findings.broken = executor.knowledge.broken;
    if scope == Scope::Everything {
        findings.conclude();
    }
    findings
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
                Scope::Functions(records) | Scope::Invariants(records) => {
                    bound.iter().any(is_own) && step.records.iter().any(|it| records.contains(it))
                }
            }
    }

    /// Whether this pass was to be the last, and has broken an invariant.
    fn is_in_vain(&self) -> bool {
        self.scope == Scope::Everything && !self.executor.knowledge.broken.is_empty()
    }

    fn first_strategy(&self) -> Strategy {
        Strategy {
            assumes_sites: matches!(self.scope, Scope::Invariants(_)),
            ..Strategy::default()
        }
    }

    fn run_top_level(&mut self, strategy: Strategy) {
        let program = self.executor.program;
        let state = self
            .executor
            .start(Attempt::new(strategy, 1 + program.steps.len() / 100));
        self.steps(&program.steps, state);
    }

    /// The invariants go first, so that the search for a site that fails is not made in vain.
    fn top_level(&mut self) {
        if !self.executor.knowledge.invariants.is_empty() {
            self.prove_top_level(Strategy {
                assumes_sites: true,
                ..Strategy::default()
            });
        }
        if !self.is_in_vain() {
            self.prove_top_level(Strategy::default());
        }
    }

    fn prove_top_level(&mut self, first: Strategy) {
        let (world, proof) = best_attempt(first, |strategy| {
            self.executor.wraps = Wraps::default();
            let proof = self.examine_top_level(strategy);
            let world = std::mem::take(&mut self.executor.world);
            let setback = proof
                .as_ref()
                .and_then(|it| Setback::of(it, &world, &self.executor.attempt));
            ((world, proof), setback)
        });
        self.executor.world = world;
        if self.is_in_vain() {
            return;
        }
        let Some(proof) = proof else {
            return self.skip_top_level(&self.executor.program.steps);
        };
        if first.assumes_sites {
            self.note_broken(proof, Mark::default(), &[]);
            return;
        }
        let (world, since) = (&mut self.executor.world, Mark::default());
        let (_, failures) = proof.without_failures(world, since, &[], self.solver);
        self.record(failures, &[]);
    }

    /// `None` if the run has not come to its end.
    fn examine_top_level(&mut self, strategy: Strategy) -> Option<Proof> {
        loop {
            self.run_top_level(strategy);
            if self.executor.attempt.is_spent() || self.is_in_vain() {
                return None;
            }
            let (world, since) = (&mut self.executor.world, Mark::default());
            world.close(since);
            let goals = Vec::from_iter(0..world.goals.len());
            let proof = Proof::find(world, since, &goals, &[], self.solver);
            if self.executor.program.numbers != Numbers::Machine
                || !find_wraps(world, since, &[], &proof, &mut self.executor.wraps)
            {
                return Some(proof);
            }
            // The functions have been told what the top level knew of its numbers.
            let invariants = std::mem::take(&mut self.executor.knowledge).invariants;
            self.executor.knowledge.invariants = invariants;
            (self.done, self.findings) = Default::default();
        }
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
            if self.is_in_vain() {
                return;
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
                    self.function(variable, function, &state);
                    self.executor.wraps = outer;
                }
            }
        }
    }

    fn function(&mut self, variable: VarId, function: Option<&Rc<Function>>, state: &State) {
        let mut entries = Vec::new();
        let (run, examined, made) = best_attempt(self.first_strategy(), |strategy| {
            self.executor.wraps = Wraps::default();
            let (run, examined) = self.examine(variable, strategy, state, &mut entries);
            let world = &mut self.executor.world;
            let setback = match &examined {
                Some(examined) => Setback::of(&examined.proof, world, &run.attempt),
                None => Some(Setback::UNFINISHED),
            };
            let made = world.split_off(run.since);
            ((run, examined, made), setback)
        });
        let Some(examined) = examined else {
            let name = self.executor.program.variable(variable).span;
            self.skip(function.map_or(name, |it| it.span), name);
            if let Some(function) = function {
                let summary = Rc::new(Summary::unknown(run.globals));
                self.executor.knowledge.add_summary(function, summary);
            }
            return;
        };
        self.executor.world.append(made);
        if run.attempt.strategy.assumes_sites {
            let proof = self.note_broken(examined.proof, run.since, &examined.shown);
            self.required_askers(&run, &proof);
            let summary = Rc::new(summarise(&mut self.executor.world, &run, &proof));
            function
                .into_iter()
                .for_each(|it| self.executor.knowledge.add_summary(it, summary.clone()));
        } else {
            self.conclude(variable, function, &run, examined);
        }
        self.executor.world.truncate(run.since);
    }

    /// Runs and proves the function, and again for as long as operations are found to wrap.
    fn examine(
        &mut self,
        variable: VarId,
        strategy: Strategy,
        state: &State,
        entries: &mut Vec<Path>,
    ) -> (Run, Option<Examined>) {
        loop {
            let run = (self.executor).run_alone(variable, strategy, state.frame, entries);
            if run.attempt.is_spent() {
                return (run, None);
            }
            let (world, wraps) = (&mut self.executor.world, &mut self.executor.wraps);
            world.close(run.since);
            let shown = match strategy.assumes_sites && !self.used.contains(&variable) {
                true => Vec::new(),
                false => shown_places(world, &run),
            };
            for goal in &mut world.goals[run.since.goals..] {
                goal.is_guess = self
                    .executor
                    .knowledge
                    .is_guess(goal.demand.asker, &run.attempt.effects);
            }
            let goals = Vec::from_iter(run.since.goals..world.goals.len());
            let proof = Proof::find(world, run.since, &goals, &shown, self.solver);
            let is_machine = self.executor.program.numbers == Numbers::Machine;
            let mut is_stale = is_machine && find_wraps(world, run.since, &shown, &proof, wraps);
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
            if !is_stale {
                return (run, Some(Examined { proof, shown }));
            }
            world.truncate(run.since);
        }
    }

    /// Notes the atoms of invariants that a run does not keep. Gives the proof that it ends with.
    fn note_broken(&mut self, mut proof: Proof, since: Mark, shown: &[PlaceId]) -> Proof {
        let world = &mut self.executor.world;
        let mut failing = Vec::from_iter(
            proof
                .failing()
                .iter()
                .map(|it| world.goals[*it].demand.asker),
        );
        // Some of them may never have had their turn.
        if proof.is_cut_short {
            let failures;
            (proof, failures) = proof.without_failures(world, since, shown, self.solver);
            failing = failures.iter().map(|it| it.demand.asker).collect();
        }
        for asker in failing {
            self.executor.knowledge.note_failure(asker, &[]);
        }
        proof
    }

    /// Those whose goals rest on what is required of the caller. An atom of an invariant that may not do so is noted as broken.
    fn required_askers(&mut self, run: &Run, proof: &Proof) -> Vec<Asker> {
        let (goals, strategy) = (&self.executor.world.goals, run.attempt.strategy);
        let required = match strategy.trusts_arguments {
            true => (run.since.goals..goals.len()).collect(),
            false => proof.required(),
        };
        let askers = required.into_iter().map(|it| goals[it].demand.asker);
        let askers: Vec<Asker> = askers.chain(strategy.in_need).collect();
        for asker in &askers {
            if self
                .executor
                .knowledge
                .is_guess(*asker, &run.attempt.effects)
            {
                self.executor.knowledge.note_failure(*asker, &[]);
            }
        }
        askers
    }

    /// Records the contract of a function, its summary, and what has become of its sites.
    fn conclude(
        &mut self,
        variable: VarId,
        function: Option<&Rc<Function>>,
        run: &Run,
        Examined { proof, shown }: Examined,
    ) {
        let (program, world) = (self.executor.program, &mut self.executor.world);
        let reach = program.variable(variable).reach;
        let (proof, mut failures) = proof.without_failures(world, run.since, &shown, self.solver);
        let mut summary = summarise(world, run, &proof);
        let mut contract = contract(
            program,
            world,
            variable,
            function.map(|it| &**it),
            run,
            &summary,
            &self.executor.knowledge.invariants,
        );
        let mut open = self.required_askers(run, &proof);
        if let Some(function) = function.filter(|_| run.attempt.strategy.trusts_arguments) {
            open.extend(program.sites_within(function.span).map(Asker::Site));
        }
        for asker in &open {
            self.note(*asker, Verdict::Required, &[]);
            if matches!(*asker, Asker::Site(site) if program.site(site).is_applied) {
                self.findings.applied.insert(variable);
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
            self.executor.knowledge.note_failure(asker, calls);
            let is_unsure = failure.demand.is_blurred || failure.is_cut_short;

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
            calls: &failure.demand.calls,
        };
        places
            .any(|it| it.file == program.file)
            .then(|| reporter.report(site, failure))
    }

    /// Gives up on the sites in `span`, which is called `name`.
    fn skip(&mut self, span: Span, name: Span) {
        let program = self.executor.program;
        let knowledge = &mut self.executor.knowledge;
        for (record, invariant) in &knowledge.invariants {
            knowledge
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
