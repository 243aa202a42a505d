//! Proving clauses with the facts of an earlier proof.

use super::read::read;
use crate::check::proves_all;
use crate::solve::{Limits, Precedent, solve_as_before, solve_numbers};

/// Whether the facts of a loop that counts up from zero to `n` prove the goal in a like loop.
fn follows(step: &str, goal: &str) -> bool {
    let clauses = |step: &str, goal: &str| {
        read(&format!(
            "
        function f(n)
          case: 0 <= n
            claim loop(0)
            function loop(i)
              prove {goal}
              case: i + 1 <= n
                claim loop({step})"
        ))
        .0
    };
    let (earlier, limits) = (clauses("i + 1", "i <= n"), Limits::default());
    let formulas = solve_numbers(&earlier, &limits, None)
        .unwrap()
        .numbers
        .predicates;
    let precedent = Precedent {
        problem: &earlier,
        formulas: &formulas,
    };
    let later = clauses(step, goal);
    let solution = solve_as_before(&later, precedent, &limits);
    solution
        .inspect(|it| assert!(proves_all(later, &it.numbers)))
        .is_some()
}

#[test]
fn the_facts_of_a_loop_serve_another_goal() {
    assert!(follows("i + 1", "0 <= i + n"));
    assert!(!follows("i + 1", "i + 1 <= n"));
}

#[test]
fn a_fact_that_no_longer_holds_is_not_used() {
    assert!(follows("i + 2", "0 <= i"));
    assert!(!follows("i + 2", "i <= n"));
}
