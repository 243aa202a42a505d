//! Corrupted preconditions, postconditions and witnesses.

use super::{Solved, assert_malformed, assert_unproved, solved};
use crate::check::Rejection;
use crate::constraint::Role;
use crate::constraint::implications::Predicate;
use crate::constraint::proposal::{Numbers, Witness};
use crate::logic::{Atom, Linear, NumVar, Rational};

const LOOP: &str = "let visit row f =
    let rec go i = if i < size row then (f (at row i); go (i + 1)) in go 0";

const FILTER: &str = "let rec keep p = efunction
    | End -> End
    | Item (x, rest) -> let kept = keep p rest in eif p x then Item (x, kept) else kept";

#[test]
fn no_atom_of_a_precondition_can_be_dropped_or_loosened() {
    for definition in [
        "let pair row i = at row i, at row (i + 2)",
        "let first = function End -> assert false | Item (x, _) -> x",
        "let gap x y = assert num x < y; y - x",
        "let rec repeat n x = if n <= 0 then End else Item (x, repeat (n - 1) x)",
        "let middle row = at row (size row / 2)",
        "let rec even row i = at row i; odd row i and odd row i = at row (i + 1); even row i",
    ] {
        let solved = solved(definition);
        for (predicate, position) in solved.atoms(Predicate::is_top_level) {
            assert_unproved(
                solved.with_numbers(|it| drop(it.predicates[predicate].remove(position))),
            );
            assert_unproved(
                solved.with_numbers(|it| shift(&mut it.predicates[predicate][position], -1)),
            );
        }
    }
}

#[test]
fn the_invariant_of_a_loop_must_hold_inside_it_and_at_its_calls() {
    let solved = solved(LOOP);
    let (local, _) = solved.atoms(|predicate| !predicate.is_top_level())[0];
    let counter = Linear::var(solved.problem.predicates[local].parameters[0]);
    let with = |atom: Atom| solved.with_numbers(|it| it.predicates[local].push(atom));
    assert_unproved(solved.with_numbers(|it| it.predicates[local].clear()));
    // False at the first call, not kept by the next, and false outright.
    assert_unproved(with(Atom::at_most(&Linear::number(1), &counter)));
    assert_unproved(with(Atom::at_most(&counter, &Linear::number(5))));
    assert_unproved(with(Atom::falsehood()));
}

#[test]
fn no_atom_of_a_postcondition_can_be_strengthened() {
    for definition in [
        FILTER,
        "let larger x y = eif x <= y then y else x",
        "let half = efunction n -> n / 2",
        "let further = efunction n -> let k = above n in k + 1",
    ] {
        let solved = solved(definition);
        for (predicate, position) in solved.atoms(|it| !it.is_precondition()) {
            assert_unproved(
                solved.with_numbers(|it| shift(&mut it.predicates[predicate][position], 1)),
            );
            assert_unproved(
                solved.with_numbers(|it| it.predicates[predicate].push(Atom::falsehood())),
            );
        }
    }
}

#[test]
fn a_postcondition_that_a_caller_needs_cannot_be_dropped() {
    let solved = solved(
        "let f x = let rec pick y = eif y <= 0 then 0 else y in
         let k = pick x in assert num 0 <= k; ()",
    );
    let (predicate, _) = solved.atoms(|it| !it.is_precondition())[0];
    assert_unproved(solved.with_numbers(|it| it.predicates[predicate].clear()));
}

#[test]
fn a_contradictory_precondition_proves_nothing() {
    let verdict = solved(LOOP).with_numbers(|it| it.predicates[0].push(Atom::falsehood()));
    assert!(matches!(verdict, Err(Rejection::Unsatisfiable(_))));
}

#[test]
fn a_solution_does_not_serve_a_program_that_is_off_by_one() {
    for (right, wrong) in [("go 0", "go (-1)"), ("i <", "i <="), ("i + 1", "i - 1")] {
        let moved = solved(LOOP).moved_to(&LOOP.replace(right, wrong));
        assert_unproved(moved.with_numbers(|_| {}));
    }
}

#[test]
fn a_wrong_or_missing_witness_is_refused() {
    let solved = solved("let pair row i = at row i, at row (i + 2)");
    for unknown in solved.unknowns() {
        let wrong = solved.numbers.witnesses[&unknown].forms()[0].shift(&Rational::ONE);
        assert_unproved(solved.with_witness(unknown, Witness::Greatest(vec![wrong.clone()])));
        assert_unproved(solved.with_witness(unknown, Witness::Exactly(wrong)));
        assert_unproved(solved.with_numbers(|it| drop(it.witnesses.remove(&unknown))));
    }
}

#[test]
fn a_witness_has_to_be_whole() {
    let solved =
        solved("external some : all n. () -> Num n\nlet ignore () = let _ = some () in ()");
    let half = Linear::number(&Rational::ONE / &Rational::from(2));
    let is_unknown = |var: &NumVar| solved.problem.variable(*var).role == Role::Flexible;
    let unknown = solved.variables().find(is_unknown).unwrap();
    assert!(
        solved
            .with_witness(unknown, Witness::Exactly(Linear::number(1)))
            .is_ok()
    );
    assert!(
        solved
            .with_witness(unknown, Witness::Exactly(half.clone()))
            .is_err()
    );
}

/// Each of these would be a contradictory premise, from which every goal follows.
#[test]
fn a_circular_or_empty_witness_is_refused() {
    let solved = solved("let pair row i = at row i, at row (i + 2)");
    let (first, second) = (solved.unknowns()[0], solved.unknowns()[1]);
    let after = |var| Linear::var(var).shift(&Rational::ONE);
    assert_malformed(solved.with_witness(first, Witness::Exactly(after(first))));
    assert_malformed(solved.with_witness(first, Witness::Greatest(vec![after(first)])));
    assert_malformed(solved.with_witness(first, Witness::Floor(after(first))));
    assert_malformed(solved.with_witness(first, Witness::Least(Vec::new())));
    assert_eq!(
        solved.problem.variable(first).frame,
        solved.problem.variable(second).frame
    );
    assert_malformed(solved.with_numbers(|it| {
        it.witnesses
            .insert(first, Witness::Greatest(vec![after(second)]));
        it.witnesses.insert(second, Witness::Exactly(after(first)));
    }));
}

#[test]
fn a_witness_cannot_depend_on_its_own_quotient() {
    let solved = solved("let middle row = at row (size row / 2)");
    let quotient = &solved.problem.quotients[0];
    let dividend = quotient.dividend.as_var().unwrap();
    let circular = Linear::var(quotient.variable)
        .scale(&2.into())
        .shift(&2.into());
    assert_malformed(solved.with_witness(dividend, Witness::Exactly(circular)));
}

#[test]
fn only_an_unknown_has_a_witness() {
    let solved = solved(FILTER);
    let others = solved
        .variables()
        .filter(|var| solved.problem.variable(*var).role != Role::Flexible);
    for var in others.chain([NumVar(u32::MAX)]) {
        assert_malformed(solved.with_witness(var, Witness::Exactly(Linear::zero())));
    }
}

#[test]
fn no_index_escapes_into_a_witness_or_a_formula() {
    let (solved, mut tried) = (solved(FILTER), 0);
    let problem = &solved.problem;
    // The oracle is the chain of parents, not the checker's own test of visibility.
    let is_hidden = |var: NumVar, from| {
        problem.variables.get(var.0 as usize).is_none_or(|it| {
            it.role == Role::Bound || problem.tree.outwards(from).all(|frame| frame != it.frame)
        })
    };
    for var in solved.variables().chain([NumVar(u32::MAX)]) {
        for unknown in solved.unknowns() {
            if is_hidden(var, problem.variable(unknown).frame) {
                assert_malformed(solved.with_witness(unknown, Witness::Exactly(Linear::var(var))));
                tried += 1;
            }
        }
        for (position, predicate) in problem.predicates.iter().enumerate() {
            if is_hidden(var, predicate.frame) && !predicate.parameters.contains(&var) {
                let escaped = Atom::Le(Linear::var(var));
                assert_malformed(solved.with_numbers(|it| it.predicates[position].push(escaped)));
                tried += 1;
            }
        }
    }
    assert!(tried > 20, "{tried}");
}

#[test]
fn every_predicate_needs_a_formula() {
    assert_malformed(solved(FILTER).with_numbers(|it| drop(it.predicates.pop())));
}

/// Adds to the side of the atom that must stay at most zero.
fn shift(atom: &mut Atom, amount: i64) {
    *atom = atom.map(|form| form.primitive().shift(&amount.into()));
}

impl Solved {
    /// The predicate and the position of each atom of the chosen predicates; at least one.
    fn atoms(&self, chosen: impl Fn(&Predicate) -> bool) -> Vec<(usize, usize)> {
        let formulas = self.numbers.predicates.iter().enumerate();
        let formulas = formulas.filter(|(at, _)| chosen(&self.problem.predicates[*at]));
        let all = formulas.flat_map(|(at, atoms)| (0..atoms.len()).map(move |atom| (at, atom)));
        let all: Vec<_> = all.collect();
        assert!(!all.is_empty());
        all
    }

    fn variables(&self) -> impl Iterator<Item = NumVar> + use<> {
        (0..self.problem.variables.len() as u32).map(NumVar)
    }

    /// Those that have a witness; at least one.
    fn unknowns(&self) -> Vec<NumVar> {
        let known = |var: &NumVar| self.numbers.witnesses.contains_key(var);
        let all: Vec<_> = self.variables().filter(known).collect();
        assert!(!all.is_empty());
        all
    }

    fn with_witness(&self, var: NumVar, witness: Witness) -> Result<(), Rejection> {
        self.with_numbers(|it: &mut Numbers| drop(it.witnesses.insert(var, witness)))
    }
}
