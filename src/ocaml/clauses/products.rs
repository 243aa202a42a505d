//! Lemmas about the products in sight, given to each goal that they may bear on.
//!
//! Two products with a common factor are ordered as their other factors are. That makes
//! `i * c + j < r * c` of `i < r` and `j < c`. A quotient by a variable is tied to the product that
//! undoes it, and powers of two are ordered as their exponents are.

use rustc_hash::FxHashSet;

use super::relevance::{Relevance, argument};
use crate::logic::{Atom, Domain, Linear, NumVar, Prover, Rational, connected, project};
use crate::ocaml::primitive::Operator;
use crate::ocaml::world::{Comparison, FrameId, Operation, Origin, PlaceKind, World, opposite};

/// The most products that one goal is given lemmas about, and that are made up for it.
const MOST_PRODUCTS: usize = 8;
const MOST_BOUNDS: usize = 3;
/// A greater bound on a factor is a limit on the input, and says nothing about its product.
const MOST_FACTOR: i64 = 16;

/// The `t` whose bounds projection finds. No variable comes near this number.
const SUBJECT: NumVar = NumVar(u32::MAX / 2 - 1);

/// Moves each goal, and each flow, that needs lemmas into a frame that has them. True if there is one.
pub fn relate(world: &mut World, relevance: &Relevance, goals: &mut [(FrameId, Atom)]) -> bool {
    let is_nonlinear = |var: &&NumVar| matches!(operation(world, **var), Some((Operator::Multiply | Operator::ShiftLeft | Operator::Divide, _, right)) if !right.is_constant());
    let mut operations: Vec<NumVar> = relevance
        .variables
        .iter()
        .filter(is_nonlinear)
        .copied()
        .collect();
    operations.sort_unstable();
    if operations.is_empty() {
        return false;
    }
    for (frame, atom) in goals {
        *frame = with_lemmas(world, relevance, *frame, atom.vars().collect(), Some(atom));
    }
    let mut places: Vec<_> = relevance.places.iter().collect();
    places.sort_unstable();
    for (place, leaves) in places {
        for flow in relevance.flows.get(place).into_iter().flatten() {
            let forms: Vec<Linear> = leaves
                .iter()
                .map(|it| argument(world, *flow, *it))
                .collect();
            let (frame, home) = (world.use_of(*flow).frame, world.place(*place).home);
            let guards = (world.outwards(frame).take_while(|it| *it > home))
                .flat_map(|it| &world.frame(it).facts);
            // A test of a row or of a column tells something of the index that it was taken from.
            let is_taken_apart = |var: &NumVar| {
                matches!(operation(world, *var), Some((Operator::Divide | Operator::Remainder, whole, right))
     if !right.is_constant() && whole.vars().any(|it| forms.iter().any(|form| form.mentions(it))))
            };
            let seeds: Vec<NumVar> = forms
                .iter()
                .flat_map(Linear::vars)
                .filter(|it| operations.contains(it))
                .chain(guards.flat_map(Atom::vars).filter(is_taken_apart))
                .collect();
            if !seeds.is_empty() {
                world.uses[flow.0 as usize].frame =
                    with_lemmas(world, relevance, world.use_of(*flow).frame, seeds, None);
            }
        }
    }
    true
}

fn operation(world: &World, var: NumVar) -> Option<(Operator, Linear, Linear)> {
    match &world.variable(var).origin {
        Origin::Operation(operation) => Some(operation.clone()),
        Origin::Leaf(..) | Origin::Unknown => None,
    }
}

/// One goal's view: what is known without any predicate, and the lemmas so far.
struct Sight<'w> {
    world: &'w mut World,
    frame: FrameId,
    known: Vec<Atom>,
    prover: Prover,
    lemmas: Vec<Atom>,
}

fn with_lemmas(
    world: &mut World,
    relevance: &Relevance,
    frame: FrameId,
    seeds: Vec<NumVar>,
    goal: Option<&Atom>,
) -> FrameId {
    let path: FxHashSet<FrameId> = world.outwards(frame).collect();
    let mut visible: Vec<NumVar> = relevance
        .variables
        .iter()
        .copied()
        .filter(|it| path.contains(&world.variable(*it).frame))
        .collect();
    visible.sort_unstable();
    let guards = world.outwards(frame).flat_map(|it| &world.frame(it).facts);
    let known: Vec<Atom> = guards
        .chain(visible.iter().flat_map(|it| &world.variable(*it).facts))
        .cloned()
        .collect();
    let known = connected(known, seeds.iter().copied());
    visible.retain(|var| seeds.contains(var) || known.iter().any(|it| it.mentions(*var)));
    let operations: Vec<_> = visible
        .iter()
        .rev()
        .filter_map(|it| Some((*it, operation(world, *it)?)))
        .collect();
    let mut sight = Sight {
        prover: Prover::new(known.iter().cloned()),
        world,
        frame,
        known,
        lemmas: Vec::new(),
    };
    let mut products: Vec<NumVar> = operations
        .iter()
        .filter(|it| it.1.0 == Operator::Multiply)
        .map(|it| it.0)
        .collect();
    for (quotient, (operator, dividend, divisor)) in &operations {
        let is_a_factor =
            (products.iter()).any(|it| sight.factors(*it).iter().any(|it| it.1 == *divisor));
        let is_asked = match operator {
            Operator::Divide => seeds.contains(quotient) || is_a_factor,
            Operator::Remainder => goal.is_none() && seeds.contains(quotient) && is_a_factor,
            _ => false,
        };
        if !divisor.is_constant() && is_asked {
            products.extend(sight.undo(dividend, divisor, &operations));
            // An index that is taken apart and put together again may need the length to be a multiple.
            let is_rebuilt = products.iter().any(|it| {
                seeds.contains(it) && sight.factors(*it).iter().any(|it| it.0.mentions(*quotient))
            });
            for bound in sight
                .bounds(dividend, divisor, None)
                .iter()
                .filter(|_| is_rebuilt)
            {
                products.extend(sight.undo(bound, divisor, &[]));
            }
        }
    }
    for product in products.clone().into_iter().filter(|_| goal.is_some()) {
        for (own, shared) in sight.factors(product) {
            let is_asked = seeds.contains(&product)
                || own
                    .vars()
                    .any(|it| seeds.contains(&it) && operation(sight.world, it).is_some());
            for bound in sight
                .bounds(&own, &shared, goal.filter(|_| !seeds.contains(&product)))
                .iter()
                .filter(|_| is_asked)
            {
                products.extend(
                    sight
                        .world
                        .operate(Operator::Multiply, bound, &shared, frame)
                        .as_var(),
                );
            }
        }
    }
    let mut seen = FxHashSet::default();
    products.retain(|it| seen.insert(*it));
    products.truncate(MOST_PRODUCTS);
    sight.compare(products, &operations);
    match sight.lemmas.is_empty() {
        true => frame,
        false => sight.world.new_frame(Some(frame), sight.lemmas),
    }
}

impl Sight<'_> {
    /// The two ways to read a product as one factor times another.
    fn factors(&self, product: NumVar) -> Vec<(Linear, Linear)> {
        operation(self.world, product)
            .map_or(Vec::new(), |(_, a, b)| vec![(a.clone(), b.clone()), (b, a)])
    }

    /// Adds that the premises, each at most zero, imply the conclusion, without what is plain here.
    fn lemma(&mut self, premises: &[Linear], conclusion: Linear) {
        let open = premises
            .iter()
            .filter(|it| !self.prover.entails(&Atom::Le((*it).clone())));
        let atom = Atom::any(open.map(opposite).chain([conclusion]).collect::<Vec<_>>());
        if !self.prover.entails(&atom) {
            self.prover.assume(atom.clone());
            self.lemmas.push(atom);
        } else if !atom.is_clause() && !self.known.contains(&atom) && !self.lemmas.contains(&atom) {
            // Projection sees it only if it is no clause.
            self.lemmas.push(atom);
        }
    }

    /// The product of a quotient and its divisor, which is within the divisor of the dividend.
    fn undo(
        &mut self,
        dividend: &Linear,
        divisor: &Linear,
        operations: &[(NumVar, (Operator, Linear, Linear))],
    ) -> Option<NumVar> {
        let quotient = self
            .world
            .operate(Operator::Divide, dividend, divisor, self.frame);
        let product = self
            .world
            .operate(Operator::Multiply, &quotient, divisor, self.frame);
        let (premises, rest) = ([-dividend, opposite(divisor)], dividend - &product);
        self.lemma(&premises, -&rest);
        self.lemma(&premises, opposite(&(divisor - &rest)));
        let remainder = (Operator::Remainder, dividend.clone(), divisor.clone());
        let remainders = operations.iter().filter(|it| it.1 == remainder);
        self.lemmas
            .extend(remainders.map(|it| Atom::equal(&Linear::var(it.0), &rest)));
        product.as_var()
    }

    /// Terms over the arguments of the function that bound a factor, if the other one is such a term.
    /// They are upper bounds, or the lower ones that make the goal fail.
    fn bounds(&mut self, factor: &Linear, other: &Linear, failing: Option<&Atom>) -> Vec<Linear> {
        let is_argument = |var: NumVar| {
            let read = self.world.frame(self.world.variable(var).frame).read;
            read.is_some_and(|it| {
                self.world.place(self.world.use_of(it).place).kind == PlaceKind::Arguments
            })
        };
        if factor.vars().all(is_argument) || !other.vars().all(is_argument) {
            return Vec::new();
        }
        let mut atoms: Vec<Atom> = self
            .known
            .iter()
            .filter(|it| !it.is_clause())
            .cloned()
            .collect();
        atoms.extend(
            failing
                .iter()
                .flat_map(|it| it.forms())
                .map(|it| Atom::Le(opposite(it))),
        );
        for var in factor.vars() {
            if let Some((Operator::Remainder, _, divisor)) = operation(self.world, var) {
                atoms.push(Atom::Le(opposite(&(&divisor - &Linear::var(var)))));
            }
        }
        atoms.push(Atom::equal(&Linear::var(SUBJECT), factor));
        let faces = project(Domain::Integers, &atoms, |var| {
            var == SUBJECT || is_argument(var)
        })
        .unwrap_or_default();
        let faces = faces.iter().flat_map(Atom::inequalities);
        let sign = if failing.is_some() {
            Rational::MINUS_ONE
        } else {
            Rational::ONE
        };
        let bounds = faces
            .filter(|it| it.forms()[0].coefficient(SUBJECT) == Some(&sign))
            .filter_map(|it| it.forms()[0].solve_for(SUBJECT));
        let mut bounds: Vec<Linear> = bounds
            .map(|it| {
                if it.constant().is_negative() {
                    it.homogeneous()
                } else {
                    it.shift(&if failing.is_some() {
                        Rational::ZERO
                    } else {
                        Rational::ONE
                    })
                }
            })
            .collect();
        bounds.retain(|it| !it.is_constant());
        bounds.sort_by_key(|it| {
            (
                it == other,
                it.vars().any(|var| operation(self.world, var).is_some()),
                it.terms().len(),
            )
        });
        bounds.truncate(MOST_BOUNDS);
        bounds
    }

    /// Adds the lemmas that order the products and the powers. The goals of one place mostly get the same.
    fn compare(&mut self, products: Vec<NumVar>, operations: &[(NumVar, Operation)]) {
        let question = Comparison {
            known: self.known.clone(),
            lemmas: self.lemmas.clone(),
            operations: operations.iter().map(|it| it.0).collect(),
            products,
        };
        if let Some(lemmas) = self.world.comparisons.get(&question) {
            return self.lemmas.clone_from(lemmas);
        }
        self.order(&question.products);
        self.powers(operations);
        self.world.comparisons.insert(question, self.lemmas.clone());
    }

    fn order(&mut self, products: &[NumVar]) {
        for (position, first) in products.iter().enumerate() {
            let p = Linear::var(*first);
            if let [(a, b), _] = &self.factors(*first)[..] {
                self.lemma(&[-a, -b], -&p);
                self.lemma(&[opposite(a), -b], b - &p);
                self.lemma(&[opposite(b), -a], a - &p);
                for (own, other) in [(a, b), (b, a)] {
                    if let Some(most) = self
                        .prover
                        .maximum(own)
                        .map(|it| it.floor())
                        .filter(|it| *it <= MOST_FACTOR.into())
                    {
                        self.lemma(&[-other], &p - &other.scale(&most));
                    }
                }
            }
            for second in &products[..position] {
                let (q, others) = (Linear::var(*second), self.factors(*second));
                for ((a, c), (b, d)) in self
                    .factors(*first)
                    .iter()
                    .flat_map(|one| others.iter().map(move |other| (one, other)))
                {
                    if c != d && !self.prover.entails(&Atom::equal(c, d)) {
                        continue;
                    }
                    let difference = a - b;
                    if difference.is_constant() {
                        self.lemmas
                            .push(Atom::equal(&(&p - &q), &c.scale(difference.constant())));
                        continue;
                    }
                    for (less, lower, higher) in
                        [(difference.clone(), &p, &q), (-&difference, &q, &p)]
                    {
                        let gap = self
                            .prover
                            .maximum(&less)
                            .map(|it| -&it.floor())
                            .filter(|it| *it > Rational::ONE);
                        gap.into_iter()
                            .for_each(|it| self.lemma(&[-c], &(lower + &c.scale(&it)) - higher));
                        self.lemma(&[-c, less.shift(&Rational::ONE)], &(lower + c) - higher);
                        self.lemma(&[-c, less], lower - higher);
                    }
                }
            }
        }
    }

    fn powers(&mut self, operations: &[(NumVar, (Operator, Linear, Linear))]) {
        let is_power = |it: &&(NumVar, (Operator, Linear, Linear))| {
            it.1.0 == Operator::ShiftLeft && it.1.1 == Linear::number(1)
        };
        let powers: Vec<(Linear, &Linear)> = operations
            .iter()
            .filter(is_power)
            .take(MOST_BOUNDS)
            .map(|it| (Linear::var(it.0), &it.1.2))
            .collect();
        for (power, exponent) in &powers {
            let fits = exponent.shift(&(-61).into());
            for (lower, less) in powers.iter().filter(|it| it.0 != *power) {
                self.lemma(
                    &[-*less, opposite(&(*exponent - *less)), fits.clone()],
                    &lower.scale(&2.into()) - power,
                );
                self.lemma(&[-*less, *less - *exponent, fits.clone()], lower - power);
            }
            for (result, (_, a, b)) in operations
                .iter()
                .filter(|it| matches!(it.1.0, Operator::Or | Operator::Xor))
            {
                let below = |form: &Linear| opposite(&(power - form));
                self.lemma(
                    &[-a, -b, below(a), below(b), -*exponent, fits.clone()],
                    below(&Linear::var(*result)),
                );
            }
        }
    }
}
