//! How each parameter of a datatype is used, which decides whether `T A` serves as `T B` when
//! `A` serves as `B`.

use rustc_hash::FxHashMap;

use crate::constraint::datatypes::Variance;
use crate::logic::{Head, Type, TypeName, TypeVar};
use crate::resolve::module::{Datatype, Sort};
use crate::resolve::tree::Constructor;

pub(super) type Variances<'a> = FxHashMap<&'a TypeName, Vec<Variance>>;

/// Starts from the hope that every parameter is covariant, and gives it up where a field shows
/// otherwise. A parameter that no field holds may stand for what externals keep, so it is invariant.
pub(super) fn variances<'a>(types: &[&'a Datatype]) -> Variances<'a> {
    let first = |datatype: &Datatype, position: usize| {
        let mut constructors = datatype.constructors.iter();
        match constructors.all(|it| parameter(&it.constructor, position).is_some()) {
            _ if datatype.sorts[position] == Sort::Num => Variance::Refined,
            true if datatype
                .constructors
                .iter()
                .any(|it| it.constructor.is_mutable()) =>
            {
                Variance::Invariant
            }
            true if datatype
                .constructors
                .iter()
                .any(|it| holds(&it.constructor, position)) =>
            {
                Variance::Covariant
            }
            true => Variance::Invariant,
            false => Variance::Refined,
        }
    };
    let mut table: Variances = (types.iter())
        .map(|it| {
            (
                &it.name,
                (0..it.sorts.len()).map(|at| first(it, at)).collect(),
            )
        })
        .collect();
    loop {
        let mut changed = false;
        for datatype in types {
            for position in 0..datatype.sorts.len() {
                let keeps = |constructor: &Constructor| {
                    parameter(constructor, position).is_some_and(|var| {
                        let mut fields = constructor.fields.iter();
                        fields.all(|it| only_gives(it, var, true, &table))
                    })
                };
                if table[&datatype.name][position] == Variance::Covariant
                    && !datatype
                        .constructors
                        .iter()
                        .all(|it| keeps(&it.constructor))
                {
                    table.entry(&datatype.name).or_default()[position] = Variance::Invariant;
                    changed = true;
                }
            }
        }
        if !changed {
            return table;
        }
    }
}

/// The variable that the constructor's result has at the position, and nowhere else.
fn parameter(constructor: &Constructor, position: usize) -> Option<TypeVar> {
    let Type::App(_, arguments) = &constructor.scheme.body else {
        return None;
    };
    let Type::Var(var) = arguments.get(position)? else {
        return None;
    };
    (occurrences(&constructor.scheme.body, *var) == 1).then_some(*var)
}

fn holds(constructor: &Constructor, position: usize) -> bool {
    parameter(constructor, position)
        .is_some_and(|var| constructor.fields.iter().any(|it| occurrences(it, var) > 0))
}

/// Whether a value of the type gives values of `var`, and takes none. Under an odd number of
/// parameters, `gives` is false.
fn only_gives(field: &Type, var: TypeVar, gives: bool, table: &Variances) -> bool {
    let inside = |part, gives| only_gives(part, var, gives, table);
    match field {
        Type::Var(other) => gives || *other != var,
        Type::Index(_) => true,
        Type::Exists(hidden) => inside(&hidden.body, gives),
        Type::App(Head::Arrow, parts) => inside(&parts[0], !gives) && inside(&parts[1], gives),
        Type::App(Head::Tuple, parts) => parts.iter().all(|it| inside(it, gives)),
        Type::App(Head::Named(name), parts) => parts.iter().enumerate().all(|(position, part)| {
            match table.get(name).and_then(|it| it.get(position)) {
                Some(Variance::Covariant) => inside(part, gives),
                _ => occurrences(part, var) == 0,
            }
        }),
    }
}

fn occurrences(whole: &Type, var: TypeVar) -> usize {
    let mut count = 0;
    whole.walk(&mut |part| count += usize::from(*part == Type::Var(var)));
    count
}
