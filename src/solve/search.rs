//! The main loop: a worklist of predicates to learn and obligations to meet.
//!
//! Facts are learnt forwards. An obligation that they do not prove climbs a ladder of tactics,
//! and every obligation has had a cheap tactic before any gets a dearer one.

use super::abduction::equations::{Answer, Branches, EquationSearch};
use super::abduction::inequalities::{Abduction, Effort};
use super::agenda::{Agenda, Obligation, Tactic, Task};
use super::formulas::{Conjunct, Formulas};
use super::layout::{GoalId, Layout};
use super::learn::{self, Schedule};
use super::limits::{Limits, Style};
use super::meter::{Meter, Trace};
use super::outcome::{Failure, Requirement, Solution, Unmet};
use super::unknowns::Unknowns;
use super::weaken::weaken;
use crate::constraint::Reason;
use crate::constraint::implications::Implications;
use crate::constraint::proposal::Numbers;
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, connected};

/// Solves the clauses. Equations go first, as they fix the unknowns of each call, and each set
/// of them gets one run of the loop.
pub fn solve_numbers(
    problem: &Implications,
    limits: &Limits,
    trace: Option<&Trace>,
) -> Result<Solution, Box<Failure>> {
    let meter = Meter::new(limits, problem.goals.len(), trace);
    // The attempt that came closest gives the clearest report.
    let mut closest: Option<(usize, Box<Failure>)> = None;
    for branches in [Branches::Keep, Branches::MayCut] {
        let mut equations = EquationSearch::new(problem, &meter, branches);
        let mut would_cut = false;
        while let Some(answer) = equations.next_answer() {
            let layout = Layout::new(&answer.problem);
            let mut search = Search::new(&answer, &layout, &meter, branches);
            search.run();
            would_cut |= search.would_cut;
            let (distance, failure) = match search.outcome(&answer) {
                Ok(solution) => return Ok(solution),
                Err(failure) => (answer.distance() + failure.unmet.len(), failure),
            };
            if closest
                .as_ref()
                .is_none_or(|it| distance < it.0 && !failure.out_of_steps)
            {
                closest = Some((distance, failure));
            }
        }
        if meter.is_spent() || !limits.last_resorts || !(would_cut || equations.would_cut) {
            break;
        }
    }
    let out_of_steps = || {
        Box::new(Failure {
            out_of_steps: true,
            ..Failure::default()
        })
    };
    Err(closest.map_or_else(out_of_steps, |entry| entry.1))
}

struct Search<'a> {
    agenda: Agenda,
    formulas: Formulas<'a>,
    schedule: Schedule,
    unknowns: Unknowns,
    branches: Branches,
    /// The branches that no precondition may rule out, until facts are next learnt.
    live: Option<Vec<ScopeId>>,
    /// An atom was refused only because it makes another branch unreachable.
    would_cut: bool,
    unmet: Vec<Unmet>,
}

impl<'a> Search<'a> {
    fn run(&mut self) {
        let meter = self.formulas.meter;
        while let Some(task) = self.agenda.next() {
            match task {
                Task::Learn(component) => {
                    self.live = None;
                    let again = self.schedule.learn(&mut self.formulas, component);
                    again
                        .into_iter()
                        .for_each(|it| self.agenda.add(Task::Learn(it)));
                }
                Task::Prove(goal) => {
                    for atom in self.formulas.owed(goal) {
                        self.meet(Obligation::new(goal, atom), Tactic::Prove);
                    }
                }
                Task::Meet(tactic, obligation) => self.meet(obligation, tactic),
                Task::Choose => {
                    if self.unknowns.choose_awaited(&mut self.formulas) {
                        self.revise();
                        self.agenda.prove_all_again();
                    }
                }
                Task::Weaken if self.unmet.is_empty() => {
                    if weaken(&mut self.formulas) {
                        self.schedule.outdate();
                    }
                    self.schedule.learn_results(&mut self.formulas);
                    self.refuse_unreached_obligations();
                }
                Task::Weaken => {}
            }
            if self.unmet.len() >= meter.limits.unmet {
                break;
            }
        }
    }

    /// Applies one tactic, and puts the obligation back with the next if that does not meet it.
    fn meet(&mut self, mut obligation: Obligation, tactic: Tactic) {
        let (meter, formulas) = (self.formulas.meter, &mut self.formulas);
        let (goal, atom) = (&formulas.problem.goals[obligation.goal], &obligation.atom);
        if formulas.proves(goal.frame, atom) {
            return;
        }
        if self.unknowns.is_awaited_by(atom) {
            return self.agenda.add(Task::Choose);
        }
        // One copy that fails is enough to refute a guess.
        let is_copy = |it: &Unmet| it.goal.span == goal.span;
        if matches!(goal.reason, Reason::Invariant | Reason::Guess)
            && meter.limits.style == Style::Checking
            && self.unmet.iter().any(is_copy)
        {
            return;
        }
        match tactic.worth_trying(&goal.reason, meter) {
            Some(other) if other != tactic => {
                return self.agenda.add(Task::Meet(other, obligation));
            }
            None => return self.give_up(obligation),
            Some(_) => {}
        }
        meter.note(0, Some(goal.span), |names| {
            format!("{tactic}: {}", names.atom(atom))
        });
        let shares = tactic.shares(&goal.reason, meter.limits);
        let next = match tactic {
            _ if meter.is_spent() => None,
            Tactic::Prove => {
                let related = connected(formulas.context(ScopeId::ROOT, goal.frame), atom.vars());
                meter.spend(if related.len() > meter.limits.premises {
                    usize::MAX
                } else {
                    0
                });
                Some(Tactic::Triage)
            }
            // No invariant helps where the first rounds already go wrong.
            Tactic::Triage if !learn::fails_early(formulas, goal.frame, atom) => {
                Some(Tactic::Abduce(Effort::Fact))
            }
            Tactic::Triage => return self.meet(obligation, Tactic::Abduce(Effort::OneAtom)),
            Tactic::SplitCases => {
                self.live = None;
                if meter.ration(shares, || {
                    self.schedule.split_cases(formulas, goal.frame, atom)
                }) {
                    return;
                }
                Some(Tactic::Abduce(Effort::Invariant))
            }
            Tactic::Abduce(effort) => {
                let live = self.live.get_or_insert_with(|| formulas.live_branches());
                let abduction = Abduction::new(formulas, &self.unknowns, live, effort);
                let report = meter.ration(shares, || abduction.meet(obligation.goal, atom));
                // With nothing to ask of a caller, a greater effort would only repeat these.
                let is_last = formulas.layout.is_closed() && effort != Effort::Fact;
                self.would_cut |= report.would_cut && !is_last;
                if report.is_met {
                    self.live.take_if(|_| effort.may_cut());
                    report.awaits_unknown.then(|| self.agenda.add(Task::Choose));
                    if !effort.finds_facts() {
                        self.schedule.outdate();
                    }
                    return self.agenda.note_progress();
                }
                self.agenda.note_abduction(&mut obligation);
                obligation.refusing_call = obligation.refusing_call.or(report.refusing_call);
                match effort {
                    Effort::Fact => Some(Tactic::SplitCases),
                    _ if is_last => None,
                    _ => effort.next(&report, self.branches).map(Tactic::Abduce),
                }
            }
        };
        let next = next.filter(|it| meter.limits.last_resorts || !it.is_last_resort());
        let next = next.and_then(|it| it.worth_trying(&goal.reason, meter));
        if next.is_none_or(Tactic::is_last_resort) && self.agenda.restart(&mut obligation) {
            if self.agenda.catch_up() {
                self.revise();
            }
            return self.agenda.add(Task::Meet(Tactic::Triage, obligation));
        }
        match next {
            Some(next) => self.agenda.add(Task::Meet(next, obligation)),
            None => self.give_up(obligation),
        }
    }

    fn new(
        answer: &Answer,
        layout: &'a Layout<'a>,
        meter: &'a Meter<'a>,
        branches: Branches,
    ) -> Self {
        let mut formulas = Formulas::new(layout, meter);
        let mut unknowns = Unknowns::new(layout.problem, answer.witnesses.clone());
        unknowns.choose_determined(&mut formulas);
        let schedule = Schedule::new(layout, meter.limits);
        let unmet = answer
            .undefined_result()
            .or_else(|| fractional_result(&mut formulas));
        let unmet: Vec<Unmet> = unmet.into_iter().collect();
        Search {
            agenda: match unmet.is_empty() {
                true => Agenda::new(layout, &schedule),
                false => Agenda::default(),
            },
            formulas,
            schedule,
            unknowns,
            branches,
            live: None,
            would_cut: false,
            unmet,
        }
    }

    /// Has facts learnt again, as they may be sharper under what is now required.
    fn revise(&mut self) {
        self.schedule.outdate();
        (self.schedule.needed()).for_each(|it| self.agenda.add(Task::Learn(it)));
    }

    fn give_up(&mut self, obligation: Obligation) {
        let goals = &self.formulas.problem.goals;
        let goal = goals[obligation.goal].clone();
        (self.formulas.meter).note(0, Some(goal.span), |names| {
            format!("give up: {}", names.atom(&obligation.atom))
        });
        // A size that is not a multiple makes all that follows from it meaningless.
        if matches!(goal.reason, Reason::Whole(_)) {
            self.agenda = Agenda::default();
        }
        self.unmet.push(Unmet {
            known: self.formulas.context(ScopeId::ROOT, goal.frame),
            goal,
            atom: obligation.atom,
            call: obligation.refusing_call.map(|call| goals[call].clone()),
            escapes: false,
        });
    }

    /// No obligation may have been met by a precondition under which it is never reached.
    fn refuse_unreached_obligations(&mut self) {
        let problem = self.formulas.problem;
        let top_level =
            (problem.predicate_ids()).filter(|id| problem.predicate(*id).is_top_level());
        let conjuncts = top_level.flat_map(|id| self.formulas.get(id));
        let mut causes: Vec<GoalId> = conjuncts
            .filter_map(|it| it.chain.first().copied())
            .collect();
        causes.sort_unstable();
        causes.dedup();
        for cause in causes {
            let goal = &problem.goals[cause];
            if let Some(atom) = goal.claim.atom()
                && !problem.is_meant_unreachable(goal)
                && !self.formulas.reaches(cause)
            {
                (problem.predicate_ids()).for_each(|id| self.formulas.edit(id).clear());
                return self.give_up(Obligation::new(cause, atom));
            }
        }
    }

    fn outcome(mut self, answer: &Answer) -> Result<Solution, Box<Failure>> {
        let (problem, mut requirements) = (self.formulas.problem, answer.chosen.clone());
        let mut predicates: Vec<Vec<Atom>> = Vec::new();
        for (id, required) in problem.predicate_ids().zip(&mut requirements) {
            let equations = required.iter().map(|it| it.atom.clone());
            predicates.push(equations.chain(self.formulas.atoms(id)).collect());
            let abduced = self.formulas.get(id).iter().filter(|it| it.is_required());
            required.extend(abduced.map(|conjunct: &Conjunct| Requirement {
                atom: conjunct.atom.clone(),
                chain: (conjunct.chain.iter().map(|it| problem.goals[*it].clone())).collect(),
                conclusion: conjunct.conclusion.clone(),
            }));
        }
        let mut numbers = Numbers {
            witnesses: self.unknowns.into_witnesses(),
            predicates,
        };
        if self.unmet.is_empty() {
            numbers.round_witnesses(problem.domain);
            return Ok(Solution {
                numbers,
                requirements,
            });
        }
        let position = |unmet: &Unmet| {
            (problem.goals.iter())
                .position(|it| (it.span, it.frame) == (unmet.goal.span, unmet.goal.frame))
        };
        self.unmet.sort_by_cached_key(position);
        Err(Box::new(Failure {
            unmet: self.unmet,
            out_of_steps: self.formulas.meter.is_spent(),
            numbers,
        }))
    }
}

/// A size that has to be whole and is not, if that leaves no arguments that fit the equations.
fn fractional_result(formulas: &mut Formulas) -> Option<Unmet> {
    let problem = formulas.problem;
    let wholes = problem
        .goals
        .iter()
        .filter(|it| matches!(it.reason, Reason::Whole(_)));
    let wholes = wholes.filter_map(|goal| Some((goal, goal.claim.atom()?)));
    let (goal, atom) = wholes.min_by_key(|it| it.1.truth() != Some(false))?;
    let mut functions = problem.predicates.iter().filter(|it| it.is_top_level());
    functions
        .any(|it| it.annotated().is_empty() && !formulas.allows(it.frame, &[]))
        .then(|| Unmet {
            goal: goal.clone(),
            atom,
            known: Vec::new(),
            call: None,
            escapes: false,
        })
}
