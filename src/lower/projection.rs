//! Whether the type of one name of a top-level pattern mentions something hidden.
//!
//! A type variable of a constructor is hidden unless the type of the matched value determines it.
//! An index variable is hidden unless it is an argument of that type, or equations fix its value.
//! So `Cons (_, rest)` hides nothing of a list of three, while `Node (left, _)`, whose size is
//! `m + n + 1`, hides the size of `left`.

use rustc_hash::FxHashSet;

use super::Environment;
use crate::logic::unify::{Rules, Unifier};
use crate::logic::{
    Atom, Equations, Linear, NumVar, Rational, Scheme, Substitution, Type, TypeVar,
};
use crate::resolve::tree::{Expr, ExprKind, LocalId, Pattern, PatternKind};

/// The variables that a pattern may hide are numbered upwards from here, above those of any
/// declaration. Indices that the whole value leaves open are numbered downwards.
const FIRST_FRESH: u32 = u32::MAX / 2;
/// The most steps of unification for one constructor. Past them it tells nothing more.
const MAX_STEPS: usize = 20_000;

/// For `let pattern = whole in name`: whether `whole` is existential, or the type of `name`
/// mentions something that a constructor of the pattern hides.
pub(super) fn reveals_hidden(projection: &Expr, environment: &Environment) -> bool {
    let ExprKind::Let {
        pattern,
        value,
        body,
        ..
    } = &projection.kind
    else {
        return false;
    };
    let ExprKind::Global(whole) = value.kind else {
        return false;
    };
    let whole = &environment.globals[&whole].scheme.body;
    let reveals = |pattern: &Pattern, name: &Expr| matches!(name.kind, ExprKind::Local(name) if Matching::new(name).reveals(pattern, whole));
    matches!(whole, Type::Exists(_))
        || match &body.kind {
            // The alternatives of an or-pattern.
            ExprKind::Match { cases, .. } => cases.iter().any(|it| reveals(&it.pattern, &it.body)),
            _ => reveals(pattern, body),
        }
}

/// What one pattern says of the types in it.
struct Matching {
    name: LocalId,
    type_of_name: Option<Type>,
    unifier: Unifier,
    atoms: Vec<Atom>,
    next_variable: u32,
    last_open_index: u32,
}

/// The indices of a type, and those of its type variables that come from the pattern.
#[derive(Default)]
struct Occurring {
    types: FxHashSet<TypeVar>,
    indices: Vec<Linear>,
}

impl Matching {
    fn new(name: LocalId) -> Matching {
        Matching {
            name,
            type_of_name: None,
            unifier: Unifier::default(),
            atoms: Vec::new(),
            next_variable: FIRST_FRESH,
            last_open_index: FIRST_FRESH,
        }
    }

    fn reveals(mut self, pattern: &Pattern, whole: &Type) -> bool {
        self.pattern(pattern, whole);
        let Some(own) = &self.type_of_name else {
            return false;
        };
        let (own, visible) = (self.occurring(own), self.occurring(whole));
        let equations = self.atoms.iter().filter(|atom| matches!(atom, Atom::Eq(_)));
        let mut determined = Equations::default();
        for form in equations.flat_map(Atom::forms) {
            determined.add(&form.homogeneous());
        }
        !own.types.is_subset(&visible.types)
            || (own.indices.iter()).any(|form| !determined.entails(&fresh_part(form)))
    }

    fn pattern(&mut self, pattern: &Pattern, matched: &Type) {
        match &pattern.kind {
            PatternKind::Wildcard
            | PatternKind::Never
            | PatternKind::Range(..)
            | PatternKind::Literal(_) => {}
            PatternKind::Bind(local) => {
                if *local == self.name {
                    self.type_of_name = Some(matched.clone());
                }
            }
            PatternKind::Numeral(_) => {
                let indices = self.occurring(matched).indices;
                self.atoms.extend(indices.into_iter().map(Atom::Eq));
            }
            PatternKind::Both(first, second) => {
                self.pattern(first, matched);
                self.pattern(second, matched);
            }
            PatternKind::Tuple(parts) => {
                let types: Vec<Type> = parts.iter().map(|_| self.fresh_type()).collect();
                self.equate(matched, &Type::tuple(types.clone()));
                for (part, known) in parts.iter().zip(&types) {
                    self.pattern(part, known);
                }
            }
            PatternKind::Construct(constructor, parts) => {
                let fresh = self.variables_of(&constructor.scheme, matched);
                let instance = fresh.open(&constructor.scheme);
                self.equate(matched, &instance.body);
                self.atoms.extend(instance.formula);
                for (part, field) in parts.iter().zip(&constructor.fields) {
                    self.pattern(part, &fresh.apply(field));
                }
            }
        }
    }

    /// What the variables of a constructor stand for where it matches a value of this type.
    fn variables_of(&mut self, scheme: &Scheme, matched: &Type) -> Substitution {
        let mut given = Substitution::default();
        let actual = arguments(self.unifier.head(matched));
        for (position, declared) in arguments(&scheme.body).iter().enumerate() {
            if let Type::Index(form) = declared
                && let Some(var) = form.as_var()
            {
                given.numbers.entry(var).or_insert_with(|| {
                    if let Some(Type::Index(index)) = actual.get(position) {
                        return index.clone();
                    }
                    self.last_open_index -= 1;
                    Linear::var(NumVar(self.last_open_index))
                });
            }
        }
        for var in &scheme.num_vars {
            (given.numbers.entry(*var)).or_insert_with(|| Linear::var(NumVar(self.fresh())));
        }
        for var in &scheme.type_vars {
            given.types.insert(*var, self.fresh_type());
        }
        given
    }

    /// A pattern that does not fit is left for inference to report.
    fn equate(&mut self, left: &Type, right: &Type) {
        let mut rules = Rules::assuming(MAX_STEPS);
        let _ = self.unifier.unify(left, right, &mut self.atoms, &mut rules);
    }

    fn fresh(&mut self) -> u32 {
        self.next_variable += 1;
        self.next_variable - 1
    }

    fn fresh_type(&mut self) -> Type {
        Type::Var(TypeVar(self.fresh()))
    }

    fn occurring(&self, term: &Type) -> Occurring {
        let mut found = Occurring::default();
        self.unifier.for_each_part(term, |part| match part {
            Type::Var(var) => found.types.extend((var.0 >= FIRST_FRESH).then_some(*var)),
            Type::Index(form) => found.indices.push(form.clone()),
            Type::Exists(hidden) => {
                let forms = hidden.formula.iter().flat_map(Atom::forms);
                found.indices.extend(forms.cloned());
            }
            Type::App(..) => {}
        });
        found
    }
}

fn arguments(of: &Type) -> &[Type] {
    match of {
        Type::App(_, arguments) => arguments,
        Type::Var(_) | Type::Index(_) | Type::Exists(_) => &[],
    }
}

/// The terms of the form whose variables the pattern may hide.
fn fresh_part(form: &Linear) -> Linear {
    let terms = form.terms().iter().filter(|term| term.0.0 >= FIRST_FRESH);
    Linear::new(terms.map(|it| (*it.0, it.1.clone())), Rational::ZERO)
}
