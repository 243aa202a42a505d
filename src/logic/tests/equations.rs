use super::{Random, form, oracle, seeds, var, x};
use crate::logic::{Atom, Equations, Linear, NumVar, Rational};

fn space(forms: &[Linear]) -> Equations {
    let mut space = Equations::default();
    for form in forms {
        space.add(form);
    }
    space
}

fn as_atoms(space: &Equations) -> Vec<Atom> {
    space.forms().into_iter().map(Atom::Eq).collect()
}

#[test]
fn adding_agrees_with_the_oracle_and_is_canonical() {
    for mut random in seeds(300, 4) {
        let (mut equations, mut added) = (Equations::default(), Vec::new());
        for form in random.several(5, Random::form) {
            let (before, known) = (equations.clone(), as_atoms(&equations));
            let atom = Atom::Eq(form.clone());
            assert_eq!(equations.entails(&form), oracle::entails(&known, &atom));
            let consistent = oracle::satisfiable(&[known, vec![atom]].concat());
            assert_eq!(equations.add(&form), consistent);
            if consistent {
                added.insert(0, form);
            } else {
                assert_eq!(equations, before);
            }
        }
        assert_eq!(equations, space(&added));
        assert!(added.iter().all(|form| equations.entails(form)));
    }
}

#[test]
fn the_highest_variable_is_solved_for() {
    assert_eq!(
        space(&[form("a + 2b + -1c")]).reduce(&Linear::var(var('c'))),
        form("a + 2b")
    );
}

#[test]
fn a_projection_has_exactly_the_points_that_extend() {
    for mut random in seeds(200, 4) {
        let equations = space(&random.several(4, Random::form));
        let shadow = equations.project(|var| var.0 % 2 == 0);
        assert!(
            shadow
                .forms()
                .iter()
                .flat_map(Linear::vars)
                .all(|var| var.0 % 2 == 0)
        );
        assert!(shadow.forms().iter().all(|form| equations.entails(form)));
        for point in oracle::grid(2, 1) {
            let extends = |mut space: Equations| {
                space.add(&x(0).shift(&point[0])) && space.add(&x(2).shift(&point[1]))
            };
            assert_eq!(extends(shadow.clone()), extends(equations.clone()));
        }
    }
}

/// The rank of the forms as vectors, the constant being one more coordinate.
fn rank(forms: &[Linear]) -> usize {
    let homogeneous = |form: &Linear| {
        form.clone()
            .with_constant(Rational::ZERO)
            .add_scaled(form.constant(), &Linear::var(NumVar(99)))
    };
    space(&forms.iter().map(homogeneous).collect::<Vec<_>>()).len()
}

#[test]
fn a_hull_is_the_intersection_and_a_bridge_exists_within_the_sum() {
    for mut random in seeds(1000, 4) {
        let given = space(&random.several(4, Random::form));
        let wanted = space(&random.several(4, Random::form));
        let both = [given.forms(), wanted.forms()].concat();
        let hull = given.hull(&wanted);
        assert!(
            hull.forms()
                .iter()
                .all(|form| given.entails(form) && wanted.entails(form))
        );
        assert_eq!(hull.len() + rank(&both), given.len() + wanted.len());

        let inside = both.iter().fold(Linear::zero(), |sum, form| {
            sum.add_scaled(&random.number(1), form)
        });
        for target in [inside, random.form()] {
            let bridge = Equations::bridge(&target, &given, &wanted);
            assert_eq!(
                bridge.is_some(),
                rank(&[both.clone(), vec![target.clone()]].concat()) == rank(&both)
            );
            if let Some(bridge) = bridge {
                assert!(wanted.entails(&bridge) && given.entails(&(&target - &bridge)));
                assert_eq!(bridge.is_zero(), given.entails(&target));
            }
        }
    }
}

#[test]
fn a_bridge_has_few_variables() {
    let wanted = space(&[form("c + -1a + -1b"), form("d + -1a + -1b")]);
    let given = space(&[form("c + -1a + -1b")]);
    let bridge = Equations::bridge(&form("d + -1a + -1b"), &given, &wanted);
    assert_eq!(bridge, Some(form("d + -1c")));
}
