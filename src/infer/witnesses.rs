//! Gives an equality witness the type that makes it a proof.
//!
//! `Some Same` has the type `Option (Same (c, c))` in any branch, which tells its user nothing.
//! Where the branch knows that `a = b`, it also has the type `Option (Same (a, b))`.

use crate::logic::{Head, Linear, Scheme, Type};

/// The most schemes that are tried.
const MOST_CANDIDATES: usize = 6;

/// The scheme with two variables of its parameters in place of one that only its result has, and
/// has twice as an argument of one type.
pub fn as_proofs(scheme: &Scheme) -> Vec<Scheme> {
    let (parameters, result) = scheme.body.curried();
    let mut taken: Vec<&Type> = Vec::new();
    for parameter in &parameters {
        parameter.walk(&mut |part| {
            if is_variable(part) && !taken.contains(&part) {
                taken.push(part);
            }
        });
    }
    let is_free = |part: &Type| {
        let is_bound = match part {
            Type::Var(var) => scheme.type_vars.contains(var),
            _ => part.indices().iter().flat_map(Linear::vars).all(|var| {
                let mut forms = parameters.iter().flat_map(|it| it.indices());
                scheme.num_vars.contains(&var)
                    && !forms.any(|it| it.mentions(var))
                    && !scheme.formula.iter().any(|it| it.mentions(var))
            }),
        };
        is_variable(part) && is_bound && !taken.contains(&part)
    };
    let mut witness = None;
    result.walk(&mut |part| {
        if let Type::App(head @ Head::Named(_), sides) = part
            && matches!(&**sides, [left, right] if left == right && is_free(left))
        {
            witness = witness.or(Some((part, head, &sides[0])));
        }
    });
    let is_alone = |(_, _, side): &(_, _, &Type)| {
        let mut count = 0;
        result.walk(&mut |part| count += usize::from(part == *side));
        count == 2
            && side.indices().iter().all(|it| {
                result
                    .indices()
                    .iter()
                    .filter(|other| it.vars().any(|var| other.mentions(var)))
                    .count()
                    == 2
            })
    };
    let Some((witness, head, side)) = witness.filter(is_alone) else {
        return Vec::new();
    };
    taken.retain(|it| std::mem::discriminant(*it) == std::mem::discriminant(side));
    let pairs = (0..taken.len())
        .flat_map(|first| (first + 1..taken.len()).map(move |second| [first, second]));
    let proofs = pairs.map(|pair| Type::App(head.clone(), pair.map(|it| taken[it].clone()).into()));
    let schemes = proofs.map(|proof| Scheme {
        body: replaced(&scheme.body, witness, &proof),
        type_vars: (scheme.type_vars.iter().copied())
            .filter(|it| *side != Type::Var(*it))
            .collect(),
        num_vars: (scheme.num_vars.iter().copied())
            .filter(|it| *side != Type::Index(Linear::var(*it)))
            .collect(),
        ..scheme.clone()
    });
    schemes.take(MOST_CANDIDATES).collect()
}

fn is_variable(part: &Type) -> bool {
    matches!(part, Type::Var(_)) || matches!(part, Type::Index(form) if form.as_var().is_some())
}

fn replaced(whole: &Type, old: &Type, new: &Type) -> Type {
    match whole {
        _ if whole == old => new.clone(),
        Type::App(head, parts) => Type::App(
            head.clone(),
            parts.iter().map(|it| replaced(it, old, new)).collect(),
        ),
        _ => whole.clone(),
    }
}
