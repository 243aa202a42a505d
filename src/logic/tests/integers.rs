use super::{Random, atom, atoms, form, oracle, seeds, var, x};
use crate::logic::limits::Fuel;
use crate::logic::omega::solvable;
use crate::logic::{Atom, Domain, Grid, Linear, NumVar, Prover};

fn proves(context: &str, goal: &str) -> bool {
    let mut prover = Prover::new(atoms(context));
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
fn only_the_integers_are_rounded() {
    assert!(proves("1 <= 2a", "1 <= a"));
    assert!(!Prover::over(Domain::Rationals, atoms("1 <= 2a")).entails(&atom("1 <= a")));
}

#[test]
fn congruences_agree_with_enumeration_in_a_cube() {
    let grid = oracle::grid(2, 4);
    for mut random in seeds(400, 2).filter(|random| !random.huge) {
        let context = [
            random.several(2, Random::congruence),
            random.several(2, Random::atom),
            random.cube(4),
        ]
        .concat();
        let mut points = grid
            .iter()
            .filter(|point| context.iter().all(|atom| oracle::holds(atom, point)));
        let goal = random.congruence();
        let expected = points.all(|point| oracle::holds(&goal, point));
        assert_eq!(
            Prover::new(context.clone()).entails(&goal),
            expected,
            "{context:?} ⊢ {goal:?}"
        );
        assert!(
            grid.iter()
                .all(|it| oracle::holds(&goal, it) == oracle::holds(&goal.normalised(), it))
        );
    }
}

#[test]
fn a_grid_keeps_the_stride_of_its_points() {
    let coordinates = [var('x'), var('y')].map(|it| (it, Linear::var(it)));
    let grid_of = |text| Grid::image(&atoms(text), &coordinates).unwrap();
    let mut grid = grid_of("x = 1, y = 0");
    assert_eq!(grid.congruences(), []);
    grid.join(&grid_of("x = 4a + 7, y = b"));
    let odd = Atom::Whole(form("x + 1").divided_by(&2.into())).normalised();
    assert_eq!(grid.congruences(), [odd]);
    assert_eq!(grid.round(&form("x + -4")), form("x + -3"));
    assert!(Grid::image(&atoms("x = 2a, x = 2b + 1"), &coordinates).is_none());
}

#[test]
fn the_join_of_grids_holds_on_every_point_of_each() {
    let (points, coordinates) = (oracle::grid(3, 3), [0, 1].map(|it| (NumVar(it), x(it))));
    for mut random in seeds(300, 3).filter(|random| !random.huge) {
        let systems = [0, 1].map(|_| [Atom::Eq(random.form()), random.congruence()]);
        let grids = systems
            .iter()
            .filter_map(|it| Grid::image(it, &coordinates));
        let joined = grids.reduce(|mut joined, next| {
            joined.join(&next);
            joined
        });
        for point in points.iter().filter(|it| {
            systems
                .iter()
                .any(|all| all.iter().all(|atom| oracle::holds(atom, it)))
        }) {
            let congruences = joined.as_ref().unwrap().congruences();
            assert!(
                congruences.iter().all(|atom| oracle::holds(atom, point)),
                "{systems:?}"
            );
        }
    }
}

#[test]
fn tightening_keeps_exactly_the_whole_points() {
    assert_eq!(
        Domain::Integers.tighten(&atom("2a + 4b <= 3")),
        atom("a + 2b <= 1")
    );
    assert_eq!(Domain::Integers.tighten(&atom("2a = 1")), Atom::falsehood());
    assert_eq!(Domain::Rationals.tighten(&atom("2a <= 1")), atom("2a <= 1"));
    let grid = oracle::grid(2, 4);
    for mut random in seeds(300, 2) {
        let atom = random.atom();
        let tight = Domain::Integers.tighten(&atom);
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
fn the_omega_test_agrees_with_enumeration() {
    let grid = oracle::grid(3, 2);
    for mut random in seeds(700, 3).filter(|random| !random.huge) {
        let mut atoms = [random.several(5, Random::convex_atom), random.cube(2)].concat();
        // A thin slab, which has rational points more often than whole ones.
        let slab = random.form().add_scaled(&3.into(), &random.form());
        atoms.extend([Atom::Le(slab.clone()), Atom::Le(-&slab.shift(&1.into()))]);
        let (equations, faces): (Vec<_>, Vec<_>) =
            atoms.iter().partition(|it| matches!(it, Atom::Eq(_)));
        let forms = |atoms: Vec<&Atom>| atoms.iter().map(|it| it.forms()[0].clone()).collect();
        let expected = grid
            .iter()
            .any(|point| atoms.iter().all(|atom| oracle::holds(atom, point)));
        assert_eq!(
            solvable(forms(equations), forms(faces), &mut Fuel(1_000_000)),
            expected,
            "{atoms:?}"
        );
    }
}
