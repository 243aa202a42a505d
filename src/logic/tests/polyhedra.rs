use super::{Random, atom, atoms, oracle, seeds, var, x};
use crate::logic::Domain::Rationals;
use crate::logic::{Atom, Linear, NumVar, Polyhedron, Prover, minimise, project};

fn polyhedron(vars: u32, atoms: &[Atom]) -> Option<Polyhedron> {
    Polyhedron::within(400, &(0..vars).map(NumVar).collect::<Vec<_>>(), atoms)
}

#[test]
fn maxima_agree_with_vertex_enumeration() {
    for mut random in seeds(150, 3) {
        let atoms = [random.several(4, Random::convex_atom), random.cube(4)].concat();
        let vertices = oracle::vertices(3, &atoms);
        let polyhedron = polyhedron(3, &atoms);
        assert_eq!(polyhedron.is_none(), vertices.is_empty());
        let Some(polyhedron) = polyhedron else {
            continue;
        };
        let mut prover = Prover::over(Rationals, atoms);
        for form in random.several(6, Random::form) {
            let expected = vertices
                .iter()
                .map(|point| form.evaluate(|var| point[var.0 as usize].clone()))
                .max();
            assert_eq!(polyhedron.maximum(&form), expected);
            assert_eq!(prover.maximum(&form), expected);
        }
    }
}

#[test]
fn generators_and_simplex_agree_on_unbounded_regions() {
    for mut random in seeds(600, 6) {
        let atoms = random.several(12, Random::convex_atom);
        let mut prover = Prover::over(Rationals, atoms.clone());
        let polyhedron = polyhedron(6, &atoms);
        assert_eq!(polyhedron.is_some(), prover.satisfiable());
        let Some(polyhedron) = polyhedron else {
            continue;
        };
        for goal in random.several(8, Random::atom) {
            assert_eq!(polyhedron.satisfies(&goal), prover.entails(&goal));
            assert_eq!(
                polyhedron.maximum(&goal.forms()[0]),
                prover.maximum(&goal.forms()[0])
            );
        }
    }
}

/// The closed hull by Balas's lifting: `x = y + z`, with `y` in `t · left` and `z` in `(1 - t) · right`.
fn lifted_hull(left: &[Atom], right: &[Atom]) -> Vec<Atom> {
    let (weight, rest) = (x(6), &Linear::number(1) - &x(6));
    let scaled = |atom: &Atom, parts: &[Linear], weight: &Linear| {
        atom.map(|form| {
            let terms = form
                .substitute(|var| parts.get(var.0 as usize))
                .with_constant(0.into());
            terms.add_scaled(form.constant(), weight)
        })
    };
    let own = [3, 4, 5].map(x);
    let other = [0, 1, 2].map(|index| &x(index) - &x(index + 3));
    let mut lifted = vec![Atom::Le(-&weight), Atom::Le(-&rest)];
    lifted.extend(left.iter().map(|atom| scaled(atom, &own, &weight)));
    lifted.extend(right.iter().map(|atom| scaled(atom, &other, &rest)));
    project(Rationals, &lifted, |var| var.0 < 3).unwrap()
}

#[test]
fn a_hull_is_exact_and_irredundant() {
    for mut random in seeds(600, 3) {
        let (left, right) = (
            random.several(7, Random::convex_atom),
            random.several(7, Random::convex_atom),
        );
        let (Some(first), Some(second)) = (polyhedron(3, &left), polyhedron(3, &right)) else {
            continue;
        };
        let hull = Polyhedron::hull(&[&first, &second]);
        assert!(oracle::entails_all(&left, &hull) && oracle::entails_all(&right, &hull));
        let mut prover = Prover::over(Rationals, hull.clone());
        let is_exact = (lifted_hull(&left, &right).iter()).all(|atom| prover.entails(atom));
        // Products of several huge coefficients are too large for generators.
        assert!(is_exact || random.huge);
        assert_eq!(minimise(Rationals, &[], hull.clone()), hull);
    }
}

#[test]
fn a_hull_reaches_both_ends_of_63_bits() {
    let part = |text: &str| Polyhedron::within(400, &[var('a'), var('b')], &atoms(text)).unwrap();
    let (low, high) = (-(1_i64 << 62), (1_i64 << 62) - 1);
    let hull = |left: &str, right: &str| {
        Polyhedron::within(400, &[], &Polyhedron::hull(&[&part(left), &part(right)])).unwrap()
    };
    let band = hull(
        &format!("a = {low}, a <= b, b <= a + 1"),
        &format!("a = {high}, a <= b, b <= a + 1"),
    );
    assert_eq!(band.maximum(&super::form("b + -1a")), Some(1.into()));
    assert_eq!(band.maximum(&super::form("a")), Some(high.into()));
    // Its slanted faces take more than 128 bits to compute, so the parts' own are moved out.
    let slanted = hull(
        &format!("a = {low}, {low} <= b, b <= 0"),
        &format!("a = {high}, 0 <= b, b <= {high}"),
    );
    assert_eq!(
        slanted.maximum(&super::form("a + b")),
        Some((2 * high).into())
    );
    assert!(slanted.satisfies(&atom(&format!("{low} <= b"))));
}

#[test]
fn a_hull_finds_equations_and_reduces_faces_by_them() {
    let part = |text| Polyhedron::within(400, &[var('a'), var('b')], &atoms(text)).unwrap();
    let hull = Polyhedron::hull(&[&part("a = 0, b = 0"), &part("b = 2a, 2 <= b")]);
    assert_eq!(hull, atoms("b = 2a, 0 <= a"));
    assert_eq!(Polyhedron::hull(&[]), [Atom::falsehood()]);
}

#[test]
fn cubes_with_too_many_vertices_keep_their_faces() {
    let random = seeds(1, 14).next().unwrap();
    let (small, large) = (
        polyhedron(14, &random.cube(1)).unwrap(),
        polyhedron(14, &random.cube(2)).unwrap(),
    );
    assert!(small.satisfies(&atom("a + b <= 2")) && !small.satisfies(&atom("a + b <= 1")));
    let (mut hull, mut expected) = (Polyhedron::hull(&[&small, &large]), random.cube(2));
    hull.sort();
    expected.sort();
    assert_eq!(hull, expected);
}
