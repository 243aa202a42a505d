use super::{Random, atom, atoms, oracle, seeds, var};
use crate::logic::limits::Fuel;
use crate::logic::omega::System;
use crate::logic::{Atom, Linear, NumVar, Prover, Whole, tighten};

fn proves(context: &str, goal: &str) -> bool {
    let mut prover = Prover::new(atoms(context));
    prover.round(Whole::All);
    atoms(goal).iter().all(|goal| prover.entails(goal))
}

#[test]
fn quotients_are_understood_on_unbounded_regions() {
    let range = "0 <= l, l + 1 <= h, h <= n";
    let inside = "0 <= k, l <= k, k + 1 <= h, k + 1 <= n";
    assert!(proves(
        &format!("{range}, 2k <= l + h, l + h <= 2k + 1"),
        inside
    ));
    assert!(proves(
        &format!("{range}, 3k <= 2l + h, 2l + h <= 3k + 2"),
        inside
    ));
    assert!(proves(
        &format!("{range}, 4k <= l + 3h, l + 3h <= 4k + 3"),
        inside
    ));
    assert!(proves(
        "1 <= i, 2p <= i + -1, i + -1 <= 2p + 1",
        "0 <= p, p + 1 <= i"
    ));
    let nested = "2a <= n, n <= 2a + 1, 3b <= a, a <= 3b + 2, 6c <= n, n <= 6c + 5";
    assert!(proves(nested, "b = c"));
    let thirds = "3a <= n, n <= 3a + 2, 3b <= n + 1, n + 1 <= 3b + 2, 3c <= n + 2, n + 2 <= 3c + 2";
    assert!(proves(thirds, "a + b + c = n"));
    assert!(proves("n = 2a, n = 2b + 1", "1 <= 0"));
    assert!(proves(
        "1 <= 3a + -3b + c, 3a + -3b + c <= 2, c = 3d",
        "1 <= 0"
    ));
    assert!(!proves("2k <= n, n <= 2k + 1", "n = 2k"));
}

#[test]
fn only_the_named_variables_are_whole() {
    let mut prover = Prover::new(atoms("1 <= 2a, 1 <= 2b, b <= c"));
    assert!(!prover.entails(&atom("1 <= a")));
    prover.round(Whole::Only(vec![var('a'), var('c')]));
    assert!(prover.entails(&atom("1 <= a")) && prover.entails(&atom("1 <= c")));
    assert!(!prover.entails(&atom("1 <= b")));
}

#[test]
fn tightening_keeps_exactly_the_whole_points() {
    assert_eq!(
        tighten(&atom("2a + 4b <= 3"), &Whole::All),
        atom("a + 2b <= 1")
    );
    assert_eq!(tighten(&atom("2a = 1"), &Whole::All), Atom::falsehood());
    assert_eq!(tighten(&atom("2a <= 1"), &Whole::None), atom("2a <= 1"));
    let grid = oracle::grid(2, 4);
    for mut random in seeds(300, 2) {
        let atom = random.atom();
        let tight = tighten(&atom, &Whole::All);
        assert!(
            grid.iter()
                .all(|point| oracle::holds(&atom, point) == oracle::holds(&tight, point))
        );
    }
}

#[test]
fn entailment_agrees_with_enumeration_in_a_cube() {
    let grid = oracle::grid(3, 3);
    for mut random in seeds(600, 3) {
        let context = [random.several(6, Random::atom), random.cube(3)].concat();
        let points: Vec<_> = grid
            .iter()
            .filter(|point| context.iter().all(|atom| oracle::holds(atom, point)))
            .collect();
        let mut prover = Prover::new(context.clone());
        prover.round(Whole::All);
        for goal in [Atom::falsehood(), random.atom(), random.atom()] {
            let expected = points.iter().all(|point| oracle::holds(&goal, point));
            let proved = prover.entails(&goal);
            // Huge coefficients make more splinters than the limit allows.
            assert!(
                proved == expected || (random.huge && expected),
                "{context:?} ⊢ {goal:?}"
            );
        }
    }
}

#[test]
fn the_omega_test_agrees_with_enumeration_on_mixed_problems() {
    let grid = oracle::grid(3, 2);
    for mut random in seeds(700, 4).filter(|random| !random.huge) {
        let mut system = System::default();
        let mut atoms = [random.several(5, Random::convex_atom), random.cube(2)].concat();
        // A thin slab, which has rational points more often than whole ones.
        let slab = random.form().add_scaled(&3.into(), &random.form());
        atoms.extend([Atom::Le(slab.clone()), Atom::Le(-&slab.shift(&1.into()))]);
        for atom in &atoms {
            let list = if matches!(atom, Atom::Eq(_)) {
                &mut system.zero
            } else {
                &mut system.at_most
            };
            list.extend_from_slice(atom.forms());
        }
        let goal = random.form();
        system.below.push(-&goal);
        let expected = grid.iter().any(|point| {
            let values: Vec<_> = point
                .iter()
                .map(|value| Linear::number(value.clone()))
                .collect();
            let fix =
                |atom: &Atom| atom.map(|form| form.substitute(|var| values.get(var.0 as usize)));
            !oracle::entails(
                &atoms.iter().map(fix).collect::<Vec<_>>(),
                &fix(&Atom::Le(goal.clone())),
            )
        });
        let whole = Whole::Only((0..3).map(NumVar).collect());
        assert_eq!(
            system.may_have_solution(&whole, &mut Fuel(1_000_000)),
            expected,
            "{atoms:?} ⊢ {goal:?}"
        );
    }
}
