use super::{Random, atom, atoms, form, oracle, seeds, var, x};
use crate::logic::Domain::Rationals;
use crate::logic::{Atom, Linear, Prover, Rational};

/// Asks every kind of question, and compares the answers with the oracle's.
fn compare(prover: &mut Prover, context: &[Atom], random: &mut Random) {
    let goal = random.atom();
    let entailed = oracle::entails(context, &goal);
    match random.between(0, 4) {
        0 => assert_eq!(prover.entails(&goal), entailed, "{context:?} ⊢ {goal:?}"),
        1 => {
            let extra = random.several(2, Random::atom);
            assert_eq!(
                prover.consistent_with(&extra),
                oracle::satisfiable(&[context, &extra].concat())
            );
        }
        2 => match prover.counter_case(&goal) {
            None => assert!(entailed),
            Some(case) => {
                assert!(
                    case.iter()
                        .all(|form| context.iter().any(|atom| atom.forms().contains(form)))
                );
                let narrowed: Vec<Atom> = case
                    .into_iter()
                    .map(Atom::Le)
                    .chain(context.to_vec())
                    .collect();
                assert!(!oracle::entails(&narrowed, &goal));
            }
        },
        3 if oracle::satisfiable(context) => {
            let form = random.form();
            let at_most = |limit: &Rational| Atom::Le(form.shift(&-limit));
            match prover.maximum(&form) {
                Some(most) => {
                    assert!(oracle::entails(context, &at_most(&most)));
                    assert!(oracle::satisfiable(
                        &[context, &[Atom::Eq(form.shift(&-&most))]].concat()
                    ));
                }
                None => {
                    let vast = Rational::from(num_bigint::BigInt::from(2).pow(500));
                    assert!(!oracle::entails(context, &at_most(&vast)));
                }
            }
        }
        _ => assert_eq!(prover.satisfiable(), oracle::satisfiable(context)),
    }
}

#[test]
fn a_walk_through_scopes_agrees_with_the_oracle() {
    for mut random in seeds(250, 3) {
        let mut context = random.several(3, Random::atom);
        let mut prover = Prover::over(Rationals, context.clone());
        let mut scopes = Vec::new();
        for _ in 0..20 {
            if context.len() < if random.huge { 4 } else { 6 } && random.between(0, 2) > 0 {
                prover.push();
                scopes.push(context.len());
                for atom in random.several(2, Random::atom) {
                    prover.assume(atom.clone());
                    context.push(atom);
                }
            } else if let Some(length) = scopes.pop() {
                prover.pop();
                context.truncate(length);
            }
            for _ in 0..random.between(0, 2) {
                compare(&mut prover, &context, &mut random);
            }
        }
    }
}

#[test]
fn many_clauses_agree_with_trying_every_case() {
    for mut random in seeds(150, 6).filter(|random| !random.huge) {
        let clauses: Vec<Atom> = (0..22)
            .map(|_| Atom::any([0, 1].map(|_| random.form().shift(&3.into()))))
            .collect();
        fn some_case(convex: &mut Prover, clauses: &[Atom]) -> bool {
            let Some((first, rest)) = clauses.split_first() else {
                return convex.satisfiable();
            };
            first.forms().iter().any(|form| {
                convex.push();
                convex.assume(Atom::Le(form.clone()));
                let found = convex.satisfiable() && some_case(convex, rest);
                convex.pop();
                found
            })
        }
        let expected = some_case(&mut Prover::over(Rationals, random.cube(3)), &clauses);
        assert_eq!(
            Prover::over(Rationals, [random.cube(3), clauses].concat()).satisfiable(),
            expected
        );
    }
}

#[test]
fn a_model_is_whole_and_exists_wherever_a_small_one_does() {
    for mut random in seeds(300, 3).filter(|random| !random.huge) {
        let (context, goal) = (random.several(5, Random::atom), random.atom());
        let breaks = |point: &oracle::Point| {
            context.iter().all(|atom| oracle::holds(atom, point)) && !oracle::holds(&goal, point)
        };
        let Some(model) = Prover::new(context.clone()).model(&goal) else {
            assert!(
                !oracle::grid(3, 3).iter().any(breaks),
                "{context:?} ⊢ {goal:?}"
            );
            continue;
        };
        let value_of = |var| model.iter().find(|value| value.0 == var).unwrap().1.clone();
        assert!(context.iter().all(|atom| atom.holds(value_of)) && !goal.holds(value_of));
        assert!(model.iter().all(|value| value.1.is_integer()));
    }
}

#[test]
fn a_model_is_small_whole_and_not_negative() {
    let values = |context, goal| {
        format!(
            "{:?}",
            Prover::over(Rationals, atoms(context))
                .model(&atom(goal))
                .unwrap()
                .iter()
                .map(|value| &value.1)
                .collect::<Vec<_>>()
        )
    };
    assert_eq!(values("0 <= i, i <= n", "i + 1 <= n"), "[0, 0]");
    assert_eq!(values("n = 3k + 1, 100 <= n", "n <= k"), "[33, 100]");
    assert_eq!(values("i + 3 <= 0", "0 <= i"), "[-3]");
    assert_eq!(values("1 <= 3k + -5n, 3k + -5n <= 1", "k <= 0"), "[2, 1]");
    assert_eq!(Prover::new(atoms("2k = 3")).model(&atom("k <= 0")), None);
}

#[test]
fn a_counter_case_covers_the_connected_clauses_only() {
    let mut prover = Prover::over(
        Rationals,
        atoms("k <= a | k <= b, a <= 0, p <= 0 | q <= 0, 1 <= p"),
    );
    assert_eq!(
        prover.counter_case(&atom("k <= 0")),
        Some(vec![form("k + -1b")])
    );
    assert_eq!(prover.counter_case(&Atom::falsehood()).unwrap().len(), 2);
    assert_eq!(prover.counter_case(&atom("q <= 0")), None);
    assert_eq!(prover.maximum(&Linear::var(var('q'))), Some(Rational::ZERO));
}

#[test]
fn chains_of_maxima_are_decided() {
    for (length, is_exact, is_reversed) in [
        (40, false, false),
        (40, true, false),
        (40, true, true),
        (100, true, false),
    ] {
        let (limit, item) = (x(1000), |index| x(500 + index));
        let mut context = vec![Atom::at_most(&x(0), &limit)];
        for index in 1..=length {
            let step = Atom::max_is_zero(&[&x(index - 1) - &x(index), &item(index) - &x(index)]);
            context.extend(step.into_iter().skip(if is_exact { 0 } else { 2 }));
            context.push(Atom::at_most(&item(index), &limit));
        }
        if is_reversed {
            context.reverse();
        }
        let mut prover = Prover::over(Rationals, context);
        assert!(prover.entails(&Atom::at_most(&x(length), &limit)));
        assert!(!prover.entails(&Atom::at_most(&x(length), &item(1))));
        assert_eq!(
            prover.entails(&Atom::at_most(&item(1), &x(length))),
            is_exact
        );
        assert_eq!(prover.maximum(&(&x(length) - &limit)), Some(Rational::ZERO));
    }
}

#[test]
fn a_tower_of_tree_heights_is_decided() {
    // Each level is one more than the greater of two subtrees, both at most the level below.
    let mut context = vec![Atom::Le(x(0))];
    for level in 1..=10 {
        let sides = [x(100 + level), x(200 + level)];
        context.extend(sides.iter().map(|side| Atom::at_most(side, &x(level - 1))));
        context.extend(Atom::max_is_zero(
            &sides.map(|side| (&side - &x(level)).shift(&Rational::ONE)),
        ));
    }
    let mut prover = Prover::over(Rationals, context);
    assert!(prover.entails(&Atom::at_most(&x(10), &Linear::number(10))));
    assert!(!prover.entails(&Atom::at_most(&x(10), &Linear::number(9))));
}

#[test]
fn clauses_that_play_no_part_are_jumped_over() {
    let mut context = atoms("1 <= a | 1 <= b, 1 <= c | 1 <= d, 0 <= a, 0 <= b, 0 <= c, 0 <= d");
    context.extend(atoms("a + b <= s, c + d <= t, s + t <= n"));
    for index in 100..160 {
        let gap = |side: u32| (&form("n + 1") - &x(side)).primitive();
        context.push(Atom::any([gap(index), gap(index + 100)]));
    }
    assert!(Prover::over(Rationals, context.clone()).entails(&atom("2 <= n")));
    context.reverse();
    assert!(Prover::over(Rationals, context).entails(&atom("2 <= n")));
}

#[test]
fn ten_thousand_facts_are_no_obstacle() {
    let mut prover = Prover::over(Rationals, [Atom::Le(-&x(0))]);
    for index in 1..=10_000 {
        let (a, b, c) = (x(3 * index), x(3 * index + 1), x(3 * index + 2));
        prover.push();
        prover.assume(Atom::equal(&a, &x(3 * index - 3).shift(&Rational::ONE)));
        prover.assume(Atom::any([&b - &c, b.shift(&Rational::ONE)]));
        prover.assume(Atom::Le(c));
        assert!(prover.entails(&Atom::Le(b)));
        assert!(prover.entails(&Atom::at_most(&Linear::number(i64::from(index)), &a)));
    }
}

#[test]
fn a_problem_beyond_the_limits_gets_the_safe_answer() {
    // Thirteen numbers, each at least one apart, do not fit between 0 and 11.
    let mut context = Vec::new();
    for first in 0..13 {
        context.extend([
            Atom::Le(-&x(first)),
            Atom::at_most(&x(first), &Linear::number(11)),
        ]);
        for second in 0..first {
            let gap = &x(first) - &x(second);
            context.push(Atom::any([
                gap.shift(&Rational::ONE),
                (-&gap).shift(&Rational::ONE),
            ]));
        }
    }
    assert!(Prover::over(Rationals, context).satisfiable());
}
