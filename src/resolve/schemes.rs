//! From a written scheme to a closed one of [`crate::logic`].
//!
//! Its variables are numbered from zero in each sort, no two binders share one, and it has no
//! type equations: those are solved and substituted away.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::clauses::{Clauses, Expansion, MAX_ADDED_TERMS};
use super::equations::{self, Failure};
use super::module::Sort;
use super::notes::{self, Notes, Placed};
use super::scope::Scope;
use super::sorts::{self, Sorted, evident_sort, split_argument};
use super::tree::Annotation;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{
    Atom, Fields, Linear, Measure, Note, NumVar, Quantified, Rational, Scheme, Type, TypeVar,
};
use crate::syntax::ast::{self, AtomKind, Comparison, Extremum, Name, TypeKind};

/// A resolved scheme, with what was written around it.
pub(super) struct Written {
    pub scheme: Scheme,
    pub fields: Vec<Type>,
    /// The first equation between types in its own formula.
    pub first_equation: Option<Span>,
    open_type_vars: Vec<TypeVar>,
    open_num_vars: Vec<NumVar>,
    /// Where each of its notes stands.
    note_spans: Vec<Span>,
    field_spans: Vec<Span>,
}

/// What a scheme is written for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    /// A top-level value, which alone may have notes.
    TopLevel,
    Local,
    /// A constructor or an invariant.
    Type,
}

impl Scope<'_> {
    /// `fields` are over the scheme's variables. Its free variables are quantified too, and
    /// if it is local they are also listed as open.
    pub fn scheme(
        &mut self,
        scheme: &ast::Scheme,
        fields: &[ast::Type],
        owner: Owner,
    ) -> Option<Written> {
        let sorted = sorts::infer(self, scheme, fields)?;
        match (Builder { sorted: &sorted }).written(scheme, fields, owner) {
            Ok(written) => {
                self.refer_from_notes(scheme, &written.scheme);
                (self.admit_notes(&written.scheme, &written.note_spans)
                    && self.admit_fields(&written.scheme, &written.field_spans))
                .then_some(written)
            }
            Err(report) => {
                self.report(*report);
                None
            }
        }
    }

    pub fn annotation(&mut self, scheme: &ast::Scheme, local: bool) -> Option<Annotation> {
        let owner = if local { Owner::Local } else { Owner::TopLevel };
        let written = self.scheme(scheme, &[], owner)?;
        Some(Annotation {
            span: scheme.span,
            scheme: written.scheme,
            open_type_vars: written.open_type_vars,
            open_num_vars: written.open_num_vars,
        })
    }
}

type Built<T> = Result<T, Box<Diagnostic>>;

/// Builds terms whose variables are numbered by their slots.
struct Builder<'s> {
    sorted: &'s Sorted,
}

impl Builder<'_> {
    fn written(&self, scheme: &ast::Scheme, fields: &[ast::Type], owner: Owner) -> Built<Written> {
        let (body, placed) = match owner {
            Owner::TopLevel => notes::taken_from(&scheme.body),
            Owner::Local | Owner::Type => (Cow::Borrowed(&scheme.body), Notes::default()),
        };
        let parts = fields.iter().chain([&*body]);
        let parts = Type::tuple(parts.map(|part| self.term(part)).collect::<Built<_>>()?);
        let (free, open): (&[usize], &[usize]) = match owner {
            Owner::Local => (&[], &self.sorted.free),
            Owner::TopLevel | Owner::Type => (&self.sorted.free, &[]),
        };
        let binders = self.slots(&scheme.variables).chain(free.iter().copied());
        let mut whole = self.quantified(binders, &scheme.formula, parts, scheme.span)?;
        let quantified = (whole.type_vars.len(), whole.num_vars.len());
        self.add_binders(&mut whole, open.iter().copied());

        let first_equation = conjuncts(&scheme.formula).find(|it| self.type_equation(it).is_some());

        let mut numbering = Numbering::default();
        let mut scheme = numbering.quantified(&whole);
        let mut fields = match &scheme.body {
            Type::App(_, parts) => parts.to_vec(),
            other => vec![other.clone()],
        };
        scheme.body = fields.pop().unwrap_or(scheme.body);
        let mut note_spans = Vec::new();
        for placed in &placed.in_braces {
            let said = self.fields(placed, &mut numbering, &mut scheme.num_vars)?;
            scheme.fields.push(said);
        }
        for placed in &placed.in_brackets {
            for note in self.notes(placed)? {
                scheme.notes.push(note.map(|form| numbering.linear(form)));
                note_spans.push(placed.span);
            }
        }
        Ok(Written {
            note_spans,
            field_spans: placed.in_braces.iter().map(|it| it.span).collect(),
            first_equation: first_equation.map(|atom| atom.span),
            open_type_vars: scheme.type_vars[quantified.0..].to_vec(),
            open_num_vars: scheme.num_vars[quantified.1..].to_vec(),
            scheme,
            fields,
        })
    }

    /// `quantified` gets a variable for each `_` on entry.
    fn fields(
        &self,
        placed: &Placed<ast::FieldNote>,
        numbering: &mut Numbering,
        quantified: &mut Vec<NumVar>,
    ) -> Built<Fields> {
        let (note, is_parameter) = (placed.note, placed.parameter.is_some());
        let mut range = Quantified {
            formula: self.note_formula(&note.formula)?,
            ..Quantified::plain(Type::int())
        };
        self.add_binders(&mut range, self.slots(&note.variables));
        let range = numbering.quantified(&range);
        let mut said = Fields {
            parameter: placed.parameter,
            hidden: range.num_vars,
            formula: range.formula,
            writes_more: note.writes_more,
            is_stable: note.is_stable,
            ..Fields::default()
        };
        if note.is_stable && !is_parameter {
            return Err(notes::wrong(placed.span, "only a parameter can be `stable`").into());
        }
        for (position, field) in note.outside.iter().chain(&note.inside).enumerate() {
            let (label, is_entry) = (&field.measure.label, is_parameter && !field.is_written);
            if field.is_written && !is_parameter {
                return Err(notes::wrong(label.span, "a field of the result takes `=`").into());
            } else if is_entry && position >= note.outside.len() {
                return Err(notes::wrong(label.span, "a value on entry comes before `ex`").into());
            }
            let (values, bound) = match is_entry {
                true => (&mut said.entry, &mut *quantified),
                false => (&mut said.exit, &mut said.hidden),
            };
            let value = match &field.value {
                Some(value) => numbering.linear(&self.linear(value)),
                None => {
                    bound.push(numbering.next_number());
                    Linear::var(bound[bound.len() - 1])
                }
            };
            let measure = Measure {
                label: label.text.clone(),
                dimension: field.measure.dimension,
            };
            values.push((measure, value));
        }
        Ok(said)
    }

    fn note_formula(&self, written: &[ast::Atom]) -> Built<Vec<Atom>> {
        let (mut atoms, mut expansion) = (Vec::new(), Expansion::default());
        for atom in conjuncts(written) {
            if self.type_equation(atom).is_some() {
                return Err(notes::wrong(atom.span, "a note can only compare numbers").into());
            }
            atoms.extend(self.atoms(atom, &mut expansion)?);
        }
        atoms.retain(|atom| atom.truth() != Some(true));
        Ok(atoms)
    }

    fn notes(&self, placed: &Placed<ast::Note>) -> Built<Vec<Note>> {
        let formula = |written| self.note_formula(written);
        Ok(match (placed.note, placed.parameter) {
            (ast::Note::Read, Some(position)) => vec![Note::Reads(position)],
            (ast::Note::Length(length), None) => vec![Note::Length(length.clone())],
            (ast::Note::Exactly(written), None) => vec![Note::Exactly(formula(written)?)],
            (ast::Note::Implies(cases), None) => {
                let mut notes = Vec::new();
                for (name, written) in cases {
                    notes.push(Note::Implies(name.text.clone(), formula(written)?));
                }
                notes.retain(|note| !note.formula().is_empty());
                notes
            }
            (ast::Note::Read, None) => {
                return Err(notes::wrong(placed.span, "only a parameter can be `read`").into());
            }
            (_, Some(_)) => {
                return Err(
                    notes::wrong(placed.span, "this can only be said of the result").into(),
                );
            }
        })
    }

    fn quantified(
        &self,
        binders: impl Iterator<Item = usize>,
        formula: &[ast::Atom],
        body: Type,
        span: Span,
    ) -> Built<Quantified> {
        let mut result = Quantified::plain(body);
        self.add_binders(&mut result, binders);
        let (mut type_equations, mut equation_spans) = (Vec::new(), Vec::new());
        let mut expansion = Expansion::default();
        for atom in conjuncts(formula) {
            if let Some((left, right)) = self.type_equation(atom) {
                type_equations.push((self.term(left)?, self.term(right)?));
                equation_spans.push(atom.span);
            } else {
                result.formula.extend(self.atoms(atom, &mut expansion)?);
            }
        }
        let mut result =
            equations::eliminate(result, &type_equations).map_err(|(failure, position)| {
                let span = equation_spans.get(position).copied().unwrap_or(span);
                unsolved(failure, span)
            })?;
        result.formula.retain(|atom| atom.truth() != Some(true));
        Ok(result)
    }

    fn add_binders(&self, quantified: &mut Quantified, slots: impl Iterator<Item = usize>) {
        for slot in slots {
            match self.sorted.slots[slot] {
                Sort::Type => quantified.type_vars.push(TypeVar(slot as u32)),
                Sort::Num => quantified.num_vars.push(NumVar(slot as u32)),
            }
        }
    }

    fn type_equation<'t>(&self, atom: &'t ast::Atom) -> Option<(&'t ast::Type, &'t ast::Type)> {
        match &atom.kind {
            AtomKind::Compare(left, Comparison::Equal, right)
                if self.sort_of(left) == Sort::Type =>
            {
                Some((left, right))
            }
            _ => None,
        }
    }

    /// A part of a disjunction, multiplied out.
    fn clauses(&self, atom: &ast::Atom, expansion: &mut Expansion) -> Built<Clauses> {
        if self.type_equation(atom).is_some() {
            return Err(Box::new(equation_in_disjunction(atom.span)));
        }
        match &atom.kind {
            AtomKind::All(parts) => parts.iter().try_fold(Clauses::default(), |all, part| {
                Ok(all.and(self.clauses(part, expansion)?))
            }),
            AtomKind::Any(parts) => parts.iter().try_fold(Clauses::falsehood(), |any, part| {
                let part = self.clauses(part, expansion)?;
                (expansion.or(any, part)).ok_or_else(|| Box::new(too_many_clauses(atom.span)))
            }),
            AtomKind::False | AtomKind::Compare(..) | AtomKind::Extremum { .. } => {
                Ok(Clauses::of(&self.atoms(atom, expansion)?))
            }
        }
    }

    fn atoms(&self, atom: &ast::Atom, expansion: &mut Expansion) -> Built<Vec<Atom>> {
        let difference = |left, right| &self.linear(left) - &self.linear(right);
        Ok(match &atom.kind {
            AtomKind::All(_) | AtomKind::Any(_) => self.clauses(atom, expansion)?.into_atoms(),
            AtomKind::False => vec![Atom::falsehood()],
            AtomKind::Compare(left, Comparison::Equal, right) => {
                vec![Atom::Eq(difference(left, right))]
            }
            AtomKind::Compare(left, comparison, right) => {
                match at_most_zero(difference(left, right), *comparison).as_slice() {
                    [form] => vec![Atom::Le(form.clone())],
                    forms => vec![Atom::any(forms.to_vec())],
                }
            }
            AtomKind::Extremum {
                subject,
                comparison,
                extremum,
                operands,
            } => {
                // The atom compares max (forms) with zero.
                let above_subject = operands.iter().map(|operand| difference(operand, subject));
                let (forms, comparison): (Vec<Linear>, _) = match extremum {
                    Extremum::Max => (above_subject.collect(), comparison.mirrored()),
                    Extremum::Min => (above_subject.map(|form| -&form).collect(), *comparison),
                };
                let each = |form| at_most_zero(form, comparison);
                match comparison {
                    Comparison::Equal => Atom::max_is_zero(&forms),
                    Comparison::Less | Comparison::AtMost => {
                        forms.into_iter().flat_map(each).map(Atom::Le).collect()
                    }
                    Comparison::AtLeast | Comparison::Greater => {
                        vec![Atom::any(forms.into_iter().flat_map(each))]
                    }
                    Comparison::Different => {
                        let beside = |side| {
                            let each = move |form: &Linear| at_most_zero(form.clone(), side);
                            forms.iter().flat_map(each)
                        };
                        let above = Clauses::of(&[Atom::any(beside(Comparison::Greater))]);
                        let below: Vec<Atom> = beside(Comparison::Less).map(Atom::Le).collect();
                        let either = expansion.or(above, Clauses::of(&below));
                        (either.ok_or_else(|| too_many_clauses(atom.span))?).into_atoms()
                    }
                }
            }
        })
    }

    fn term(&self, term: &ast::Type) -> Built<Type> {
        let terms = |parts: &[ast::Type]| -> Built<Vec<Type>> {
            parts.iter().map(|part| self.term(part)).collect()
        };
        Ok(match &term.kind {
            TypeKind::Variable(name) if self.sort_of(term) == Sort::Type => {
                Type::Var(TypeVar(self.slot(name) as u32))
            }
            TypeKind::Named(path, argument) => {
                let (name, arity) = &self.sorted.type_at[&path.name.span.start];
                Type::named(
                    name.clone(),
                    terms(split_argument(argument.as_deref(), *arity))?,
                )
            }
            TypeKind::Tuple(parts) => Type::tuple(terms(parts)?),
            TypeKind::Function(parameter, result) => {
                Type::arrow(self.term(parameter)?, self.term(result)?)
            }
            TypeKind::Exists {
                variables,
                formula,
                body,
            } => {
                let (binders, body) = (self.slots(variables), self.term(body)?);
                Type::Exists(Arc::new(
                    self.quantified(binders, formula, body, term.span)?,
                ))
            }
            TypeKind::Noted(..) | TypeKind::WithFields(..) => {
                let label = "this is no parameter or result of a top-level value";
                return Err(notes::wrong(term.span, label).into());
            }
            _ => Type::Index(self.linear(term)),
        })
    }

    fn linear(&self, term: &ast::Type) -> Linear {
        let (mut terms, mut constant) = (Vec::new(), Rational::ZERO);
        let mut pending = vec![(Rational::ONE, term)];
        while let Some((factor, term)) = pending.pop() {
            match &term.kind {
                TypeKind::Variable(name) => terms.push((NumVar(self.slot(name) as u32), factor)),
                TypeKind::Numeral(value) => constant = &constant + &(&factor * value),
                TypeKind::Add(left, right) => {
                    pending.extend([(factor.clone(), &**left), (factor, &**right)]);
                }
                TypeKind::Subtract(left, right) => {
                    pending.extend([(-&factor, &**right), (factor, &**left)]);
                }
                TypeKind::Scale(by, operand) => pending.push((&factor * by, operand)),
                _ => debug_assert!(false, "the first pass lets no type into a number"),
            }
        }
        Linear::new(terms, constant)
    }

    fn sort_of(&self, term: &ast::Type) -> Sort {
        match &term.kind {
            TypeKind::Variable(name) => self.sorted.slots[self.slot(name)],
            _ => evident_sort(term).unwrap_or(Sort::Type),
        }
    }

    fn slots(&self, names: &[Name]) -> impl Iterator<Item = usize> {
        names.iter().map(|name| self.slot(name))
    }

    fn slot(&self, name: &Name) -> usize {
        self.sorted.slot_at[&name.span.start]
    }
}

/// The parts of a formula that are under no `||`, whatever parentheses are around them.
fn conjuncts(formula: &[ast::Atom]) -> impl Iterator<Item = &ast::Atom> {
    let mut pending: Vec<&ast::Atom> = formula.iter().rev().collect();
    std::iter::from_fn(move || {
        loop {
            let atom = pending.pop()?;
            match &atom.kind {
                AtomKind::All(parts) => pending.extend(parts.iter().rev()),
                _ => return Some(atom),
            }
        }
    })
}

/// Forms of which at least one is at most zero exactly when `form` compares so with zero.
/// A strict comparison is read over the integers.
fn at_most_zero(form: Linear, comparison: Comparison) -> Vec<Linear> {
    let below = |form: Linear| match form.is_integral() {
        true => form.shift(&Rational::ONE),
        false => form.primitive().shift(&Rational::ONE),
    };
    match comparison {
        Comparison::AtMost | Comparison::Equal => vec![form],
        Comparison::AtLeast => vec![-&form],
        Comparison::Less => vec![below(form)],
        Comparison::Greater => vec![below(-&form)],
        Comparison::Different => vec![below(-&form), below(form)],
    }
}

/// Gives each binder the next number of its sort.
#[derive(Default)]
struct Numbering {
    type_count: u32,
    number_count: u32,
    types: FxHashMap<TypeVar, TypeVar>,
    numbers: FxHashMap<NumVar, Linear>,
}

impl Numbering {
    fn quantified(&mut self, old: &Quantified) -> Quantified {
        let mut new = Quantified::plain(Type::tuple(Vec::new()));
        for &var in &old.type_vars {
            let fresh = TypeVar(self.type_count);
            self.type_count += 1;
            self.types.insert(var, fresh);
            new.type_vars.push(fresh);
        }
        for &var in &old.num_vars {
            let fresh = self.next_number();
            self.numbers.insert(var, Linear::var(fresh));
            new.num_vars.push(fresh);
        }
        let renamed = |atom: &Atom| atom.map(|form| self.linear(form));
        new.formula = old.formula.iter().map(renamed).collect();
        new.body = self.term(&old.body);
        new
    }

    fn next_number(&mut self) -> NumVar {
        self.number_count += 1;
        NumVar(self.number_count - 1)
    }

    fn linear(&self, form: &Linear) -> Linear {
        form.substitute(|var| self.numbers.get(&var))
    }

    fn term(&mut self, term: &Type) -> Type {
        match term {
            Type::Var(var) => Type::Var(*self.types.get(var).unwrap_or(var)),
            Type::Index(form) => Type::Index(self.linear(form)),
            Type::App(head, parts) => {
                Type::App(head.clone(), parts.iter().map(|it| self.term(it)).collect())
            }
            Type::Exists(hidden) => Type::Exists(Arc::new(self.quantified(hidden))),
        }
    }
}

fn equation_in_disjunction(span: Span) -> Diagnostic {
    let title = "an equation between types cannot stand beside `||`";
    Diagnostic::new(Code("E0211"), title, span, "both sides of this are types")
        .with_note("only comparisons of numbers can be alternatives")
        .with_hint("for a choice between types, declare a datatype with a constructor for each")
}

fn too_many_clauses(span: Span) -> Diagnostic {
    let title = "this formula is too large once it is multiplied out";
    let label = format!("that adds more than {MAX_ADDED_TERMS} terms");
    Diagnostic::new(Code("L0203"), title, span, label)
        .with_note("each `&&` or `=` inside a `||` repeats the other alternatives")
        .with_hint("move what the alternatives share out of the `||`")
}

fn unsolved(failure: Failure, span: Span) -> Diagnostic {
    let title = "this equation between types cannot be solved";
    let wrong = |label| Diagnostic::new(Code("E0208"), title, span, label);
    match failure {
        Failure::Clash => wrong("the two sides are never the same type"),
        Failure::Infinite => wrong("a type would have to contain itself"),
        Failure::NotBoundHere => wrong("it restricts a variable of an outer scope")
            .with_hint("an equation may only fix the variables of its own `all` or `ex`"),
        Failure::TooLarge => Diagnostic::new(
            Code("L0202"),
            "this type is too large once its equations are substituted",
            span,
            format!(
                "solving them takes more than {} steps",
                equations::MAX_STEPS
            ),
        ),
    }
}
