//! Guesses what the constructor of a result says of the parameters, from the facts at each place
//! where the body ends.
//!
//! `if 0 <= i && i < n then True else False` has `0 ≤ i < n` wherever it gives `True`, and never has
//! it where it gives `False`. So the guess is `Bool [0 ≤ i ∧ i + 1 ≤ n]`.

use crate::check::typing::Typing;
use crate::constraint::datatypes::{Catalogue, held, instance};
use crate::logic::{
    Atom, Domain, Linear, Note, NumVar, Prover, Scheme, Type, cases, minimise, project,
};
use crate::resolve::tree::{
    Case, Definition, Expr, ExprKind, Literal, NodeId, Pattern, PatternKind, Tags,
};

/// The most endings that are looked at, and the most cases of each.
const MOST_ENDINGS: usize = 32;
const MOST_CASES: usize = 8;
/// The most atoms that a note has for one constructor.
const MOST_ATOMS: usize = 4;

/// By tag: the facts at each place that may give that constructor.
pub(super) type Outcomes = [Vec<Vec<Atom>>; 2];

/// The places where the body of a function ends.
pub(super) struct Endings(Vec<Ending>);

struct Ending {
    tag: usize,
    written: NodeId,
    /// The case for the tag in the probe, if the written expression is no constructor.
    probed: Option<NodeId>,
}

impl Endings {
    /// Makes the annotated definition a probe: each ending `e` that is no constructor becomes
    /// `match e with None -> runtime_failure "" | Some _ -> runtime_failure ""`.
    pub fn of(definition: &mut Definition, tags: &Tags) -> Option<Endings> {
        let (binding, mut endings) = (definition.bindings.first_mut()?, Endings(Vec::new()));
        let arity = binding.annotation.as_ref()?.scheme.body.curried().0.len();
        endings.visit(&mut binding.body, arity, tags, &mut definition.node_count)?;
        (endings.0.len() <= MOST_ENDINGS).then_some(endings)
    }

    pub fn facts(&self, typing: &Typing, is_of_probe: bool) -> Outcomes {
        let mut outcomes = Outcomes::default();
        for ending in &self.0 {
            let node = ending
                .probed
                .filter(|_| is_of_probe)
                .unwrap_or(ending.written);
            outcomes[ending.tag].push(typing.facts_at(node));
        }
        outcomes
    }

    /// `None` if some parameter is not in the text.
    fn visit(&mut self, expr: &mut Expr, arity: usize, tags: &Tags, nodes: &mut u32) -> Option<()> {
        let (written, mut inside) = (expr.id, |expr: &mut Expr, arity| {
            self.visit(expr, arity, tags, nodes)
        });
        match &mut expr.kind {
            ExprKind::Function { cases, .. } => cases
                .iter_mut()
                .try_for_each(|it| inside(&mut it.body, arity.checked_sub(1)?)),
            ExprKind::Match { cases, .. } => cases
                .iter_mut()
                .try_for_each(|it| inside(&mut it.body, arity)),
            ExprKind::If {
                then, otherwise, ..
            } => inside(then, arity).and_then(|()| inside(otherwise, arity)),
            ExprKind::Let { body: rest, .. }
            | ExprKind::LetRec { body: rest, .. }
            | ExprKind::AssertNum { rest, .. }
            | ExprKind::AssertType { rest, .. } => inside(rest, arity),
            ExprKind::AssertFalse | ExprKind::Failure(_) => Some(()),
            _ if arity > 0 => None,
            ExprKind::Construct(constructor, _) => {
                let tag = tags.of(&constructor.name)?;
                self.0.push(Ending {
                    tag,
                    written,
                    probed: None,
                });
                Some(())
            }
            _ => {
                self.probe(expr, tags, nodes);
                Some(())
            }
        }
    }

    fn probe(&mut self, expr: &mut Expr, tags: &Tags, nodes: &mut u32) {
        let (span, written) = (expr.span, expr.id);
        let mut id = || {
            *nodes += 1;
            NodeId(*nodes - 1)
        };
        let mut cases = Vec::new();
        for (tag, constructor) in [&tags.zero, &tags.one].into_iter().enumerate() {
            let any = |_| Pattern {
                id: id(),
                span,
                kind: PatternKind::Wildcard,
            };
            let kind = PatternKind::Construct(
                constructor.clone(),
                constructor.fields.iter().map(any).collect(),
            );
            let pattern = Pattern {
                id: id(),
                span,
                kind,
            };
            let message = Expr {
                id: id(),
                span,
                kind: ExprKind::Literal(Literal::String(Vec::new())),
            };
            let body = Expr {
                id: id(),
                span,
                kind: ExprKind::Failure(Box::new(message)),
            };
            self.0.push(Ending {
                tag,
                written,
                probed: Some(body.id),
            });
            cases.push(Case {
                pattern,
                guard: None,
                body,
            });
        }
        let kind = ExprKind::Match {
            scrutinee: Box::new(expr.clone()),
            cases,
            existential: false,
        };
        *expr = Expr {
            id: id(),
            span,
            kind,
        };
    }
}

/// What a note may speak of.
pub(super) struct Parameters<'a> {
    pub scheme: &'a Scheme,
    pub types: &'a Catalogue<'a>,
    /// What the facts call each index variable of the scheme.
    pub in_typing: &'a [NumVar],
}

impl Parameters<'_> {
    pub fn notes(&self, tags: &Tags, outcomes: &Outcomes) -> Option<Vec<Note>> {
        let (parameters, result) = self.scheme.body.curried();
        let mut context = self.scheme.formula.clone();
        context.extend(parameters.iter().flat_map(|it| self.invariants(it)));
        let [zeros, ones] = outcomes.each_ref().map(|it| self.cases(it));
        let [if_zero, if_one] = [common(&zeros, &context)?, common(&ones, &context)?];
        let rules_out = |formula: &[Atom], cases: &[Vec<Atom>]| {
            let mut prover = Prover::new([&context, formula].concat());
            formula.len() <= MOST_ATOMS && cases.iter().all(|it| !prover.consistent_with(it))
        };
        if tags.is_evident() && rules_out(&if_one, &zeros) {
            return Some(vec![Note::Exactly(if_one)]);
        }
        if tags.is_evident() && rules_out(&if_zero, &ones) {
            let failures = Atom::clauses(&if_zero)
                .concat()
                .into_iter()
                .map(|it| it.negation());
            let formula = minimise(Domain::Integers, &context, vec![Atom::any(failures)]);
            return Some(vec![Note::Exactly(formula)]);
        }
        let implied =
            [(&tags.one, if_one), (&tags.zero, if_zero)].map(|(constructor, mut formula)| {
                let contents = self
                    .of_contents(result)
                    .into_iter()
                    .filter(|_| !constructor.fields.is_empty());
                let mut known = Prover::new(contents.chain(context.iter().cloned()));
                formula.retain(|atom| !known.entails(atom));
                formula.truncate(MOST_ATOMS);
                Note::Implies(constructor.name.clone(), formula)
            });
        Some(
            implied
                .into_iter()
                .filter(|it| !it.formula().is_empty())
                .collect(),
        )
    }

    /// Conjunctions over the indices of the parameters, whose union covers the facts of the places.
    fn cases(&self, places: &[Vec<Atom>]) -> Vec<Vec<Atom>> {
        let taken: Vec<Linear> = self
            .scheme
            .body
            .curried()
            .0
            .into_iter()
            .flat_map(Type::indices)
            .chain(
                self.scheme
                    .fields
                    .iter()
                    .flat_map(|it| &it.entry)
                    .map(|it| it.1.clone()),
            )
            .collect();
        let names: Vec<(NumVar, Linear)> = (self.in_typing.iter().zip(&self.scheme.num_vars))
            .filter(|(_, own)| taken.iter().any(|form| form.mentions(**own)))
            .map(|(var, own)| (*var, Linear::var(*own)))
            .collect();
        let name = |var| names.iter().find(|it| it.0 == var).map(|it| &it.1);
        let all = places
            .iter()
            .flat_map(|facts| cases(Domain::Integers, facts, &[], MOST_CASES));
        let seen =
            all.filter_map(|case| project(Domain::Integers, &case, |var| name(var).is_some()));
        let renamed = |case: Vec<Atom>| {
            case.iter()
                .map(|it| it.map(|form| form.substitute(name)))
                .collect()
        };
        seen.map(renamed).collect()
    }

    /// What the type of the contents says already, as `Option (Index n)` says `1 ≤ n`.
    fn of_contents(&self, result: &Type) -> Vec<Atom> {
        let mut facts = Vec::new();
        result.walk(&mut |part| match part {
            Type::Exists(range) => facts.extend(range.formula.iter().cloned()),
            _ => facts.extend(self.invariants(part)),
        });
        facts
    }

    fn invariants(&self, of: &Type) -> Vec<Atom> {
        let each = held(of).into_iter();
        each.flat_map(|(name, at)| instance(&(self.types)(name).invariant, &at))
            .collect()
    }
}

/// The faces of the cases that hold on all of them, the simplest first. `None` if there is no case.
fn common(cases: &[Vec<Atom>], context: &[Atom]) -> Option<Vec<Atom>> {
    cases.first()?;
    let mut faces: Vec<Atom> = cases
        .iter()
        .flatten()
        .flat_map(Atom::inequalities)
        .collect();
    faces.retain(|it| matches!(it, Atom::Le(form) if form.is_integral()));
    faces.sort_by_cached_key(Atom::complexity);
    faces.dedup();
    for case in cases {
        let mut prover = Prover::new([context, case].concat());
        faces.retain(|face| prover.entails(face));
    }
    Some(minimise(Domain::Integers, context, faces))
}
