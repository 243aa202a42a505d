//! Warns of a proof that rests on a product which may wrap around.
//!
//! All that was concluded of such a number is forgotten, and then all that no longer follows. An
//! obligation that is left without a proof rested on it.

use super::growth::growths;
use super::job::Job;
use crate::check::typing::Typing;
use crate::constraint::Role;
use crate::constraint::implications::{Claim, Goal, Implications};
use crate::constraint::tree::ScopeId;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Atom, NumVar, Prover};
use crate::resolve::tree::{Expr, ExprKind, Nonlinear, Primitive};
use crate::solve::Solution;

/// A definition with more obligations than this is not looked at.
const MOST_GOALS: usize = 1_000;

#[derive(Default)]
pub(super) struct Wrapping {
    pub warning: Option<Diagnostic>,
    /// Whether the scheme promises something that rests on such a product.
    pub reaches_result: bool,
}

/// The expressions that a product may come from.
#[derive(Default)]
struct Sources {
    has_multiples: bool,
    products: Vec<Span>,
    /// Calls of functions whose results may have wrapped.
    calls: Vec<Span>,
}

/// A solution with some of its atoms forgotten.
#[derive(Clone)]
struct Knowledge<'a> {
    problem: &'a Implications,
    formulas: Vec<Vec<Atom>>,
    /// No fact counts that mentions one of these where it is opened.
    unknown: Vec<NumVar>,
}

impl Job<'_> {
    pub(super) fn wrapping(&self, typing: &Typing, solution: &Solution) -> Wrapping {
        let (problem, mut sources) = (typing.implications(), Sources::default());
        self.definition
            .roots()
            .for_each(|it| self.find_sources(it, &mut sources));
        let has_sources =
            sources.has_multiples || !sources.products.is_empty() || !sources.calls.is_empty();
        if !has_sources || problem.goals.len() > MOST_GOALS {
            return Wrapping::default();
        }
        let formulas = problem
            .predicates
            .iter()
            .zip(&solution.numbers.predicates)
            .map(|(predicate, found)| {
                let found = found.iter().map(|it| it.map(|form| typing.value_of(form)));
                predicate.annotated().iter().cloned().chain(found).collect()
            });
        let proved = Knowledge {
            problem,
            formulas: formulas.collect(),
            unknown: Vec::new(),
        };
        let opened_at = |spans: &[Span]| -> Vec<NumVar> {
            let variables = (0..).map(NumVar).zip(&problem.variables);
            let opened =
                variables.filter(|(_, it)| it.role == Role::Rigid && spans.contains(&it.span));
            opened.map(|it| it.0).collect()
        };
        let growths = growths(problem, &opened_at(&sources.products), &|it| {
            proved.premises(it)
        });
        let own = growths.into_iter().map(|it| {
            (
                it.variables,
                Vec::new(),
                it.product,
                "this is multiplied again and again, with no upper bound",
            )
        });
        let called = sources.calls.iter().map(|it| {
            (
                Vec::new(),
                opened_at(&[*it]),
                *it,
                "this gives a product with no upper bound",
            )
        });
        let mut wrapping = Wrapping::default();
        for (growing, unknown, source, label) in own.chain(called) {
            let mut left = Knowledge {
                unknown,
                ..proved.clone()
            };
            (left.formulas.iter_mut())
                .for_each(|it| it.retain(|atom| !atom.vars().any(|var| growing.contains(&var))));
            let unproved = left.settle().map(|goal| warning(goal, source, label));
            wrapping.warning = wrapping.warning.or(unproved);
            wrapping.reaches_result |=
                problem
                    .predicate_ids()
                    .zip(&problem.predicates)
                    .any(|(id, it)| {
                        let around = problem.frame(it.frame).assumed.as_ref();
                        !it.is_precondition()
                            && around.is_some_and(|it| problem.predicate(it.id).is_top_level())
                            && left.formulas[id.0 as usize] != proved.formulas[id.0 as usize]
                    });
        }
        wrapping
    }

    fn find_sources(&self, expr: &Expr, sources: &mut Sources) {
        let may_wrap =
            |it: &Expr| matches!(it.kind, ExprKind::Global(id) if self.globals[&id].may_wrap);
        match &expr.kind {
            ExprKind::Scale(..) => sources.has_multiples = true,
            ExprKind::Global(id) if self.globals[id].primitive == Some(Primitive::ShiftLeft) => {
                sources.has_multiples = true
            }
            ExprKind::Nonlinear(_, Nonlinear::Product, _) => sources.products.push(expr.span),
            ExprKind::Apply(function, _) if may_wrap(function) => sources.calls.push(expr.span),
            _ if may_wrap(expr) => sources.calls.push(expr.span),
            _ => {}
        }
        expr.for_each_child(&mut |child| self.find_sources(child, sources));
    }
}

impl<'a> Knowledge<'a> {
    fn premises(&self, frame: ScopeId) -> Vec<Atom> {
        let mut premises = Vec::new();
        for id in self.problem.tree.outwards(frame) {
            let frame = self.problem.frame(id);
            let is_forgotten =
                |var: NumVar| self.unknown.contains(&var) && self.problem.variable(var).frame == id;
            premises.extend(
                frame
                    .facts
                    .iter()
                    .filter(|it| !it.vars().any(is_forgotten))
                    .cloned(),
            );
            if let Some(applied) = &frame.assumed {
                let formula = self.formulas[applied.id.0 as usize].iter();
                premises.extend(formula.map(|it| self.problem.instantiate(applied, it)));
            }
        }
        premises
    }

    /// Forgets what no longer follows, and gives the first obligation that then does not.
    fn settle(&mut self) -> Option<&'a Goal> {
        let problem = self.problem;
        let prover =
            |this: &Self, goal: &Goal| Prover::over(problem.domain, this.premises(goal.frame));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for goal in &problem.goals {
                if let Claim::Predicate(applied) = &goal.claim {
                    let (mut prover, formula) = (
                        prover(self, goal),
                        &mut self.formulas[applied.id.0 as usize],
                    );
                    let before = formula.len();
                    formula.retain(|it| prover.entails(&problem.instantiate(applied, it)));
                    has_changed |= formula.len() < before;
                }
            }
        }
        let fails = |goal: &&Goal| {
            goal.claim
                .atom()
                .is_some_and(|it| it.truth() != Some(true) && !prover(self, goal).entails(&it))
        };
        problem.goals.iter().find(fails)
    }
}

fn warning(goal: &Goal, source: Span, label: &str) -> Diagnostic {
    let title = "this proof rests on a product that may wrap around";
    Diagnostic::new(
        Code("W0404"),
        title,
        goal.span,
        "this is proved only for unbounded numbers",
    )
    .with_label(source, label)
    .with_hint("bring the number into range with `Int.modulo`, or test it before it is used")
}
