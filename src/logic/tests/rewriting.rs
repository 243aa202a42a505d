use super::{Random, atoms, oracle, seeds, var, x};
use crate::logic::Domain::{Integers, Rationals};
use crate::logic::{
    Atom, Linear, NumVar, Prover, Rational, cases, implicit_equations, minimise, project,
};

#[test]
fn a_projection_has_the_same_maxima_in_the_kept_variables() {
    for mut random in seeds(1000, 6) {
        let atoms = random.several(if random.huge { 8 } else { 16 }, Random::convex_atom);
        let keep = |var: NumVar| var.0.is_multiple_of(3);
        let mut original = Prover::over(Rationals, atoms.clone());
        let Some(shadow) = project(Rationals, &atoms, keep) else {
            assert!(!original.satisfiable());
            continue;
        };
        assert!(
            shadow
                .iter()
                .all(|atom| atom.vars().all(keep) && *atom == atom.normalised())
        );
        let mut projected = Prover::over(Rationals, shadow);
        assert_eq!(projected.satisfiable(), original.satisfiable(), "{atoms:?}");
        for point in oracle::grid(2, 2) {
            let direction = x(0).scale(&point[0]).add_scaled(&point[1], &x(3));
            assert_eq!(
                projected.maximum(&direction),
                original.maximum(&direction),
                "{atoms:?}"
            );
        }
    }
}

#[test]
fn a_rounded_projection_keeps_every_whole_point() {
    let shadow = project(Integers, &atoms("1 <= y, y <= 2x"), |name| name == var('x'));
    assert_eq!(shadow, Some(atoms("1 <= x")));
    let grid = oracle::grid(3, 3);
    for mut random in seeds(300, 3) {
        let atoms = random.several(6, Random::convex_atom);
        let shadow = project(Integers, &atoms, |var| var.0 == 1).unwrap_or(vec![Atom::falsehood()]);
        let holds = |atoms: &[Atom], point| atoms.iter().all(|atom| oracle::holds(atom, point));
        assert!(
            grid.iter()
                .all(|point| !holds(&atoms, point) || holds(&shadow, point))
        );
    }
}

#[test]
fn ten_thousand_unrelated_atoms_are_projected() {
    let pairs = (0..5000).flat_map(|index| {
        [
            Atom::at_most(&x(2 * index), &x(2 * index + 1)),
            Atom::Le(x(2 * index + 1)),
        ]
    });
    let shadow = project(Rationals, &pairs.collect::<Vec<_>>(), |var| var.0 == 4000);
    assert_eq!(shadow, Some(vec![Atom::Le(x(4000))]));
}

#[test]
fn a_projection_beyond_the_limits_is_still_implied() {
    let mut random = seeds(1, 12).next().unwrap();
    let mut dense = || {
        Linear::new(
            (0..12).map(|index| (NumVar(index), random.number(2))),
            Rational::MINUS_ONE,
        )
    };
    let atoms: Vec<Atom> = (0..60).map(|_| Atom::Le(dense())).collect();
    let shadow = project(Rationals, &atoms, |var| var.0 < 6).unwrap();
    let mut prover = Prover::over(Rationals, atoms);
    assert!(shadow.iter().all(|atom| atom.vars().all(|var| var.0 < 6)));
    assert!(shadow.iter().take(20).all(|atom| prover.entails(atom)));
}

#[test]
fn minimising_keeps_the_meaning_and_leaves_nothing_redundant() {
    for mut random in seeds(400, 3) {
        let (context, given) = (
            random.several(2, Random::atom),
            random.several(5, Random::atom),
        );
        let kept = minimise(Rationals, &context, given.clone());
        assert!(oracle::entails_all(&[&context[..], &kept].concat(), &given));
        assert!(oracle::entails_all(&[&context[..], &given].concat(), &kept));
        for (index, atom) in kept.iter().enumerate() {
            assert!(!oracle::entails(
                &[&context, &kept[..index], &kept[index + 1..]].concat(),
                atom
            ));
        }
    }
}

#[test]
fn minimising_finds_equations_and_prefers_earlier_atoms() {
    let minimised = |text| minimise(Rationals, &atoms("0 <= n"), atoms(text));
    assert_eq!(minimised("a <= b, b <= c, c <= a"), atoms("a = b, b = c"));
    assert_eq!(
        minimised("a = b, a <= 3, b <= 3, -1 <= n"),
        atoms("a = b, a <= 3")
    );
    assert_eq!(minimised("n <= k, 0 <= k, k <= n | k <= 0"), atoms("k = n"));
    assert_eq!(minimised("n <= -1, a = b"), [Atom::falsehood()]);
}

#[test]
fn cases_are_satisfiable_and_cover_the_conjunction() {
    let grid = oracle::grid(3, 2);
    for mut random in seeds(400, 3) {
        let atoms = random.several(6, Random::atom);
        for limit in [2, 1000] {
            let cases = cases(Rationals, &atoms, &[], limit);
            assert!(cases.len() <= limit);
            assert!(
                cases
                    .iter()
                    .flatten()
                    .all(|atom| !matches!(atom, Atom::Any(_)))
            );
            assert!(cases.iter().all(|case| oracle::satisfiable(case)));
            assert!(limit == 2 || cases.iter().all(|case| oracle::entails_all(case, &atoms)));
            let holds = |atoms: &[Atom], point| atoms.iter().all(|atom| oracle::holds(atom, point));
            assert!(
                grid.iter()
                    .all(|point| !holds(&atoms, point)
                        || cases.iter().any(|case| holds(case, point)))
            );
        }
    }
}

#[test]
fn the_last_clause_is_split_first() {
    let found = cases(
        Rationals,
        &atoms("a <= 0 | b <= 0, c <= 0 | d <= 0"),
        &[],
        3,
    );
    assert_eq!(found, [atoms("c <= 0"), atoms("d <= 0")]);
}

#[test]
fn implicit_equations_are_all_that_is_entailed() {
    for mut random in seeds(400, 3) {
        let mut atoms = random.several(4, Random::convex_atom);
        let (first, second) = (random.form(), random.form());
        atoms.extend([
            Atom::Le(-&(&first + &second)),
            Atom::Le(first),
            Atom::Le(second),
        ]);
        let Some(equations) = implicit_equations(Rationals, &atoms) else {
            assert!(!oracle::satisfiable(&atoms));
            continue;
        };
        for form in atoms.iter().flat_map(Atom::forms) {
            assert_eq!(
                equations.entails(form),
                oracle::entails(&atoms, &Atom::Eq(form.clone()))
            );
        }
    }
}
