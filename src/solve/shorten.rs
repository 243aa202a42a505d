//! Keeps the ranges that nobody asked for as short as a person would write them.

use crate::logic::{Atom, Head, NumVar, Quantified, Type};

/// Keeps what a person would say of a result: its equations, and on each side of each variable the
/// simplest bounds.
pub fn shorten(result: &mut Quantified) {
    let (all, own) = (std::mem::take(&mut result.formula), &result.num_vars);
    let is_extremum = |clause: &Atom| {
        clause.is_clause() && (clause.forms().iter()).all(|it| all.contains(&Atom::Le(-it)))
    };
    let is_attained = |atom: &Atom| {
        all.iter()
            .any(|it| is_extremum(it) && it.forms().contains(&-&atom.forms()[0]))
    };
    let side = |atom: &Atom| {
        let bounded = atom.forms()[0]
            .terms()
            .iter()
            .rfind(|it| own.contains(it.0));
        bounded.map(|it| (*it.0, it.1.is_positive()))
    };
    for atom in &all {
        let before: Vec<&Atom> = result
            .formula
            .iter()
            .filter(|it| side(it) == side(atom))
            .collect();
        let is_wanted = match before[..] {
            [] => side(atom).is_some(),
            [first] if atom.is_clause() => !first.is_clause() && first.vars().count() > 1,
            [_] => atom.steepness().is_one(),
            _ => false,
        };
        if is_wanted || matches!(atom, Atom::Eq(_)) || is_extremum(atom) || is_attained(atom) {
            result.formula.push(atom.clone());
        }
    }
}

/// The body of a range that says nothing, if `Int` can stand for each use of its variables.
pub fn without_binder(body: &Type, own: &[NumVar]) -> Option<Type> {
    fn replaced(part: &Type, own: &[NumVar]) -> Type {
        match part {
            Type::App(Head::Tuple, parts) => {
                Type::tuple(parts.iter().map(|it| replaced(it, own)).collect())
            }
            _ if part.is_num()
                && part.indices()[0]
                    .as_var()
                    .is_some_and(|it| own.contains(&it)) =>
            {
                Type::int()
            }
            _ => part.clone(),
        }
    }
    let mentions = |whole: &Type, var| {
        let mut count = 0;
        whole.walk(&mut |part| {
            count += match part {
                Type::Index(form) => usize::from(form.mentions(var)),
                Type::Exists(inner) => inner.formula.iter().filter(|it| it.mentions(var)).count(),
                _ => 0,
            }
        });
        count
    };
    let plain = replaced(body, own);
    (own.iter()
        .all(|var| mentions(body, *var) <= 1 && mentions(&plain, *var) == 0))
    .then_some(plain)
}
