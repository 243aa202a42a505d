//! What a scheme says of the fields of the records that a function takes and gives.
//!
//! Its meaning is a scheme with *ghost* parameters before the real ones. Each measure that is named
//! on entry is a number, and what is said of the exit is a callback, which is given the measures
//! just before the function returns. So `Vec {size = n; size := n + 1} → ()` is
//!
//! ```text
//! Num n → (Num (n + 1) → ()) → Vec → ()
//! ```

use std::sync::Arc;

use super::{Atom, Fields, Head, Linear, Measure, Note, NumVar, Outline, Quantified, Scheme, Type};

impl Fields {
    /// Adds the numbers of a callback's parameter to `values`, and its ranges to the formula.
    fn open(&mut self, given: &Type, values: &mut Vec<Linear>, fresh: &mut dyn FnMut() -> NumVar) {
        match given {
            Type::Exists(range) => {
                self.hidden.extend(&range.num_vars);
                self.formula.extend_from_slice(&range.formula);
                self.open(&range.body, values, fresh);
            }
            Type::App(Head::Tuple, parts) => {
                parts.iter().for_each(|it| self.open(it, values, fresh));
            }
            _ => values.push(match given.indices().pop() {
                Some(form) => form,
                None => self.hide(fresh()),
            }),
        }
    }
}

/// What one number or several are passed as.
pub fn one_or_tuple<T>(mut parts: Vec<T>, tuple: impl FnOnce(Vec<T>) -> T) -> T {
    match parts.len() {
        1 => parts.remove(0),
        _ => tuple(parts),
    }
}

impl Scheme {
    pub fn outlines(&self) -> Vec<Outline> {
        self.fields.iter().map(Fields::outline).collect()
    }

    /// Whether a caller has to know some fields.
    pub fn names_fields_on_entry(&self) -> bool {
        self.fields.iter().any(|it| !it.entry.is_empty())
    }

    /// Whether it holds only for some fields, or for callbacks that leave them alone.
    pub fn asks_about_fields(&self) -> bool {
        self.names_fields_on_entry() || self.fields.iter().any(|it| it.is_stable)
    }

    /// The scheme with the ghosts of the outlines, which have all that it names on entry.
    pub fn with_ghosts(&self, outlines: &[Outline]) -> Scheme {
        let (mut scheme, mut ghosts, mut fresh) = (self.clone(), Vec::new(), self.fresh_numbers());
        for outline in outlines {
            let own = self
                .fields
                .iter()
                .find(|it| it.parameter == outline.parameter);
            let own = own.cloned().unwrap_or_default();
            let mut value = |of: &Measure, said: &[(Measure, Linear)], bound: &mut Vec<NumVar>| {
                Type::num(match said.iter().find(|it| it.0 == *of) {
                    Some(found) => found.1.clone(),
                    None => {
                        bound.push(fresh());
                        Linear::var(bound[bound.len() - 1])
                    }
                })
            };
            let entry = outline.entry.iter();
            ghosts.extend(entry.map(|it| value(it, &own.entry, &mut scheme.num_vars)));
            if !outline.exit.is_empty() {
                let mut num_vars = own.hidden.clone();
                let exit = outline.exit.iter();
                let exit = exit.map(|it| value(it, &own.exit, &mut num_vars)).collect();
                let mut given = one_or_tuple(exit, Type::tuple);
                if !num_vars.is_empty() || !own.formula.is_empty() {
                    given = Type::Exists(Arc::new(Quantified {
                        num_vars,
                        formula: own.formula,
                        ..Quantified::plain(given)
                    }));
                }
                ghosts.push(Type::arrow(given, Type::tuple(Vec::new())));
            }
        }
        for note in &mut scheme.notes {
            if let Note::Reads(position) = note {
                *position += ghosts.len();
            }
        }
        Scheme {
            body: Type::function(ghosts.into_iter(), scheme.body.clone()),
            fields: Vec::new(),
            ..scheme
        }
    }

    /// The reverse of [`Self::with_ghosts`], for a scheme without notes.
    pub fn without_ghosts(&self, outlines: &[Outline]) -> Scheme {
        let (mut scheme, mut fresh) = (self.clone(), self.fresh_numbers());
        let mut ghosts = self.body.curried().0.into_iter();
        for outline in outlines {
            let mut fields = Fields {
                parameter: outline.parameter,
                is_stable: outline.is_stable,
                ..Fields::default()
            };
            for (measure, ghost) in outline.entry.iter().zip(ghosts.by_ref()) {
                // An `Int` is any number.
                fields
                    .entry
                    .extend(ghost.indices().pop().map(|it| (measure.clone(), it)));
            }
            let mut values = Vec::new();
            match outline.exit.first().and_then(|_| ghosts.next()) {
                Some(Type::App(Head::Arrow, sides)) => {
                    fields.open(&sides[0], &mut values, &mut fresh)
                }
                // The function never returns.
                Some(Type::Var(unused)) => scheme.type_vars.retain(|it| it != unused),
                _ => {}
            }
            fields.exit = outline.exit.iter().cloned().zip(values).collect();
            scheme.fields.push(fields);
        }
        scheme.body = self
            .body
            .after(outlines.iter().map(Outline::ghosts).sum())
            .clone();
        scheme
    }

    /// All the forms in it, under any binder.
    pub fn forms(&self) -> Vec<&Linear> {
        let notes = self.notes.iter().flat_map(Note::formula);
        let mut forms = Vec::from_iter(self.formula.iter().chain(notes).flat_map(Atom::forms));
        forms.extend(self.fields.iter().flat_map(Fields::forms));
        self.body.walk(&mut |part| match part {
            Type::Index(form) => forms.push(form),
            Type::Exists(range) => forms.extend(range.formula.iter().flat_map(Atom::forms)),
            Type::Var(_) | Type::App(..) => {}
        });
        forms
    }

    /// Gives variables that are not in it.
    pub fn fresh_numbers(&self) -> impl FnMut() -> NumVar + use<> {
        let mut taken = Vec::from_iter(self.forms().into_iter().flat_map(Linear::vars));
        taken.extend(
            self.fields
                .iter()
                .flat_map(|it| &it.hidden)
                .chain(&self.num_vars),
        );
        self.body.walk(&mut |part| {
            if let Type::Exists(range) = part {
                taken.extend(&range.num_vars);
            }
        });
        let mut last = taken.into_iter().max().map_or(0, |it| it.0);
        move || {
            last += 1;
            NumVar(last)
        }
    }
}
