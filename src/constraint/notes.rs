//! What the notes of a scheme mean, as types.
//!
//! | Note | A caller gets | The definition is proved at |
//! | --- | --- | --- |
//! | `Bool [φ]` | `∃t[0 ≤ t ≤ 1 ∧ (t = 1 ⇔ φ)]. Bool t` | the same |
//! | `String [length 8]` | `Text 8` | the same |
//! | `Array (Int, n) [read]` | `Array (e, n)`, for any `e` that flows into `Int` | `Array (∃k[k ≠ c]. Num k, n)`, for every `c` |
//!
//! The last is enough: what keeps out each number that a range does not have keeps to the range.

use std::sync::Arc;

use super::Role;
use super::generator::Generator;
use super::tree::ScopeId;
use crate::diagnostic::Span;
use crate::logic::{Atom, Head, Linear, Note, Quantified, Scheme, Substitution, Type, TypeName};

/// The most clauses that the negation of a note may multiply out to.
const CLAUSE_LIMIT: usize = 256;

/// The numbers in a container that a callee only reads.
pub(super) struct Elements {
    pub held: Type,
    /// What the callee asks of them.
    pub taken: Type,
}

impl Generator<'_> {
    /// The type of a global at one use, with what its notes add.
    pub(super) fn granted(
        &mut self,
        plain: Type,
        notes: &[Note],
        given: &Substitution,
        span: Span,
        elements: &mut Vec<Elements>,
    ) -> Type {
        if notes.is_empty() || !self.environment.tags {
            return plain;
        }
        let notes: Vec<Note> = notes
            .iter()
            .map(|it| it.map(|form| given.linear(form)))
            .collect();
        let noted = self.noted(&plain, &notes, span, &mut |this, taken| {
            let held = this.type_var(Role::Flexible, span);
            this.out.is_instance[held.0 as usize] = true;
            let (held, taken) = (Type::Var(held), taken.clone());
            elements.push(Elements {
                held: held.clone(),
                taken,
            });
            held
        });
        noted.unwrap_or(plain)
    }

    /// An annotation, with its notes in its type. One that cannot be put so is never proved.
    pub(super) fn promised(&mut self, mut scheme: Scheme, outer: ScopeId, span: Span) -> Scheme {
        let notes = std::mem::take(&mut scheme.notes);
        if notes.is_empty() {
            return scheme;
        }
        // A recursive call has to keep out the same number, so that is bound outside the function.
        let inner = std::mem::replace(&mut self.scope, outer);
        let noted = self.noted(&scheme.body, &notes, span, &mut |this, numbers| {
            this.with_a_gap(numbers, span)
        });
        match noted {
            Some(body) => scheme.body = body,
            None => self.refuse(span),
        }
        self.scope = inner;
        scheme
    }

    /// `read` gives what stands for the numbers in a container that is only read.
    fn noted(
        &mut self,
        plain: &Type,
        notes: &[Note],
        span: Span,
        read: &mut dyn FnMut(&mut Self, &Type) -> Type,
    ) -> Option<Type> {
        let (parameters, result) = plain.curried();
        let result = self.noted_result(result, notes, span)?;
        let mut parameters: Vec<Type> = parameters.into_iter().cloned().collect();
        for (position, parameter) in parameters.iter_mut().enumerate() {
            // A match on a type that its constructors refine could tell the two types apart.
            if let Type::App(Head::Named(name), parts) = parameter
                && notes.contains(&Note::Reads(position))
                && (self.environment.constructors)(name)
                    .iter()
                    .all(|it| it.refines_no_type())
            {
                let changed = parts.iter().map(|part| match part.is_some_number() {
                    true => read(self, part),
                    false => part.clone(),
                });
                *parts = changed.collect();
            }
        }
        Some(Type::function(parameters.into_iter(), result))
    }

    fn noted_result(&mut self, result: &Type, notes: &[Note], span: Span) -> Option<Type> {
        if let Some(Note::Length(length)) = notes.iter().find(|it| matches!(it, Note::Length(_))) {
            let index = Type::Index(Linear::number(length.clone()));
            let is_measured = result.is_string() && self.out.has_texts;
            return Some(match is_measured {
                true => Type::named(TypeName::text(), vec![index]),
                false => result.clone(),
            });
        }
        if !notes.iter().any(Note::is_about_tag) {
            return Some(result.clone());
        }
        let Type::App(Head::Named(name), parts) = result else {
            return None;
        };
        let (tags, var) = (
            self.environment.tags_of(name)?,
            self.num_var(Role::Bound, span),
        );
        let tag = Linear::var(var);
        // By tag: a form that is at most zero exactly when the tag is the other one.
        let unless = [tag.negation(), tag.clone()];
        let mut formula = vec![Atom::Le(-&tag), Atom::Le(&tag - &Linear::number(1))];
        let mut imply = |tag: usize, clauses: Vec<Vec<Linear>>| {
            let guarded =
                |sides: Vec<Linear>| Atom::any(sides.into_iter().chain([unless[tag].clone()]));
            formula.extend(clauses.into_iter().map(guarded));
        };
        for note in notes {
            match note {
                Note::Implies(constructor, atoms) => {
                    imply(tags.of(constructor)?, Atom::clauses(atoms))
                }
                Note::Exactly(atoms) => {
                    imply(0, negation(&Atom::clauses(atoms))?);
                    imply(1, Atom::clauses(atoms));
                }
                Note::Reads(_) | Note::Length(_) => {}
            }
        }
        self.out.tagged.insert(name.clone(), parts.len());
        let body = Type::named(name.clone(), [parts, &[Type::Index(tag)][..]].concat());
        Some(Type::Exists(Arc::new(Quantified {
            num_vars: vec![var],
            formula,
            ..Quantified::plain(body)
        })))
    }

    /// The same numbers but one, which may be any.
    fn with_a_gap(&mut self, numbers: &Type, span: Span) -> Type {
        let mut range = match numbers {
            Type::Exists(range) => (**range).clone(),
            _ => {
                let var = self.num_var(Role::Bound, span);
                Quantified {
                    num_vars: vec![var],
                    ..Quantified::plain(Type::num(Linear::var(var)))
                }
            }
        };
        let gap = Linear::var(self.num_var(Role::Rigid, span));
        for number in range.body.indices() {
            let sides = [&number - &gap, &gap - &number];
            range.formula.push(Atom::any(sides.map(|it| it.negation())));
        }
        Type::Exists(Arc::new(range))
    }
}

/// `None` if it has too many clauses.
fn negation(clauses: &[Vec<Linear>]) -> Option<Vec<Vec<Linear>>> {
    clauses.iter().try_fold(vec![Vec::new()], |so_far, sides| {
        let longer = so_far.iter().flat_map(|clause: &Vec<Linear>| {
            sides
                .iter()
                .map(|side| [clause.as_slice(), &[side.negation()]].concat())
        });
        (so_far.len() * sides.len() <= CLAUSE_LIMIT).then(|| longer.collect())
    })
}
