//! Whether the type of one name of a top-level pattern mentions something hidden.
//!
//! A variable of a constructor is hidden unless the type of the matched value determines it.
//! `Cons (_, rest)` hides nothing, as the length of `rest` follows from that of the whole.
//! `Node (left, _)`, whose size is `m + n + 1`, hides the size of `left`.

use rustc_hash::FxHashSet;

use super::Environment;
use crate::logic::unify::{Rules, Unifier};
use crate::logic::{Atom, Equations, Linear, NumVar, Rational, Substitution, Type, TypeVar};
use crate::resolve::tree::{Expr, ExprKind, LocalId, Pattern, PatternKind};

/// The variables of the pattern are numbered from here, above those of any declaration.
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
}

/// What occurs in a type, of the variables of the pattern.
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
        }
    }

    fn reveals(mut self, pattern: &Pattern, whole: &Type) -> bool {
        self.pattern(pattern, whole);
        let Some(own) = &self.type_of_name else {
            return false;
        };
        let (own, visible) = (self.occurring(own), self.occurring(whole));
        // An index is determined if it is a linear combination of those that are.
        let equations = self.atoms.iter().filter(|atom| matches!(atom, Atom::Eq(_)));
        let mut determined = Equations::default();
        for form in equations.flat_map(Atom::forms).chain(&visible.indices) {
            determined.add(&fresh_part(form));
        }
        !own.types.is_subset(&visible.types)
            || (own.indices.iter()).any(|form| !determined.entails(&fresh_part(form)))
    }

    fn pattern(&mut self, pattern: &Pattern, matched: &Type) {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Never | PatternKind::Literal(_) => {}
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
                let mut fresh = Substitution::default();
                for var in &constructor.scheme.type_vars {
                    fresh.types.insert(*var, self.fresh_type());
                }
                for var in &constructor.scheme.num_vars {
                    fresh
                        .numbers
                        .insert(*var, Linear::var(NumVar(self.fresh())));
                }
                let instance = fresh.open(&constructor.scheme);
                self.equate(matched, &instance.body);
                self.atoms.extend(instance.formula);
                for (part, field) in parts.iter().zip(&constructor.fields) {
                    self.pattern(part, &fresh.apply(field));
                }
            }
        }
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

/// The terms of the form that have variables of the pattern.
fn fresh_part(form: &Linear) -> Linear {
    let terms = form.terms().iter().filter(|term| term.0.0 >= FIRST_FRESH);
    Linear::new(terms.cloned(), Rational::ZERO)
}
