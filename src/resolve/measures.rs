//! The measures of a record, which are its numbers and its lengths, and what is written about them.

use std::sync::Arc;

use super::module::NameKind;
use super::notes::wrong;
use super::scope::Scope;
use super::tree::{Constructor, Label};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::print::chains;
use crate::logic::{
    Atom, Dimension, Head, Linear, Measure, NumVar, Rational, Scheme, Substitution, Type, TypeName,
};
use crate::syntax::ast::{Comparison, Link, Name, Sum};

impl Constructor {
    /// The record type that it builds, if it builds one.
    pub fn record(&self) -> Option<&TypeName> {
        self.scheme.body.name().filter(|_| !self.labels.is_empty())
    }

    /// The type that the field has when its measure is `value`, if it has a measure.
    pub fn measured(&self, position: usize, value: Linear) -> Option<Type> {
        self.labels.get(position)?;
        match &self.fields[position] {
            Type::Exists(hidden) => {
                let (&[var], Type::App(Head::Named(_), _)) = (&hidden.num_vars[..], &hidden.body)
                else {
                    return None;
                };
                let mut known = Substitution::default();
                known.numbers.insert(var, value);
                Some(known.apply(&hidden.body))
            }
            plain => Some(Type::named(plain.measured()?, vec![Type::Index(value)])),
        }
    }

    /// The type that an array of arrays has with this length, and rows of this one.
    pub fn matrix(&self, position: usize, length: Linear, width: Linear) -> Option<Type> {
        let is_array = |it: &Type| it.name().is_some_and(|it| it.name() == "Array");
        let whole = self.measured(position, length).filter(is_array)?;
        let Type::App(head, parts) = &whole else {
            return None;
        };
        let [Type::Exists(row), length] = &parts[..] else {
            return None;
        };
        let mut known = Substitution::default();
        known.numbers.insert(*row.num_vars.first()?, width);
        let row = Some(known.apply(&row.body)).filter(is_array)?;
        Some(Type::App(head.clone(), [row, length.clone()].into()))
    }

    /// The position of the measure for the rows of a field. They come after those of the fields themselves.
    pub fn rows_of(&self, field: usize) -> usize {
        self.labels.len() + field
    }

    /// The position of the field that the measure at this position is of.
    pub fn field_of(&self, position: usize) -> usize {
        position % self.labels.len()
    }

    pub fn label_of(&self, position: usize) -> &Label {
        &self.labels[self.field_of(position)]
    }

    pub fn measure(&self, position: usize) -> Option<Measure> {
        let dimension = match position.checked_sub(self.labels.len()) {
            Some(field) => self
                .matrix(field, Linear::zero(), Linear::zero())
                .map(|_| Dimension::RowLength)?,
            None if self.measured(position, Linear::zero())?.is_num() => Dimension::Number,
            None => Dimension::Length,
        };
        let label = self.label_of(position).name.clone();
        Some(Measure { label, dimension })
    }

    pub fn dimension(&self, position: usize) -> Option<Dimension> {
        self.measure(position).map(|it| it.dimension)
    }

    /// The positions of the fields that have a measure.
    pub fn measures(&self) -> impl Iterator<Item = usize> {
        (0..self.labels.len()).filter(|it| self.measure(*it).is_some())
    }

    /// Such as `0 <= size <= length data`. `NumVar(i)` is the measure of field `i`.
    pub fn invariant_text(&self, atoms: &[Atom]) -> String {
        let name = |var: NumVar| {
            self.measure(var.0 as usize)
                .map_or(String::new(), |it| it.to_string())
        };
        chains::conjunction(&chains::conjuncts(atoms, &[], &name))
    }

    pub fn position_of(&self, measure: &Measure) -> Option<usize> {
        let field = self.labels.iter().position(|it| it.name == measure.label)?;
        let position = if measure.dimension == Dimension::RowLength {
            self.rows_of(field)
        } else {
            field
        };
        (self.measure(position).as_ref() == Some(measure)).then_some(position)
    }
}

impl Scope<'_> {
    /// The invariant that a record's declaration states. `NumVar(i)` is the measure of field `i`.
    pub(super) fn record_invariant(
        &mut self,
        record: &Constructor,
        links: &[Link],
    ) -> Option<Vec<Atom>> {
        let mut atoms = Vec::new();
        for link in links {
            let excess = &self.sum(record, &link.left)? - &self.sum(record, &link.right)?;
            atoms.push(match link.comparison {
                Comparison::AtMost => Atom::Le(excess),
                Comparison::Less => Atom::Le(excess.shift(&Rational::ONE)),
                Comparison::AtLeast => Atom::Le(-&excess),
                Comparison::Greater => Atom::Le(excess.negation()),
                Comparison::Equal | Comparison::Different => Atom::Eq(excess),
            });
        }
        Some(atoms)
    }

    fn sum(&mut self, record: &Constructor, terms: &Sum) -> Option<Linear> {
        let mut sum = Linear::zero();
        for (factor, written) in terms {
            let Some(written) = written else {
                sum = sum.shift(factor);
                continue;
            };
            let measure = Measure {
                label: written.label.text.clone(),
                dimension: written.dimension,
            };
            let Some(position) = record.position_of(&measure) else {
                let title = format!("this cannot be the invariant of `{}`", record.name);
                let label = no_such_measure(record, &measure);
                self.report(Diagnostic::new(
                    Code("E0212"),
                    title,
                    written.label.span,
                    label,
                ));
                return None;
            };
            self.refer_to_field(record, &written.label);
            sum = sum.add_scaled(factor, &Linear::var(NumVar(position as u32)));
        }
        Some(sum)
    }

    /// Reports the first note on fields that does not fit its type, and tells if there is none.
    pub(super) fn admit_fields(&mut self, scheme: &Scheme, spans: &[Span]) -> bool {
        for (fields, span) in scheme.fields.iter().zip(spans) {
            let fault = match self.record_of(scheme.subject(fields.parameter)) {
                None => Some("only a record that is declared above has fields".to_owned()),
                Some(record) => [&fields.entry, &fields.exit].into_iter().find_map(|all| {
                    all.iter().enumerate().find_map(|(place, (measure, _))| {
                        let Some(position) = record.position_of(measure) else {
                            return Some(no_such_measure(&record, measure));
                        };
                        let is_write =
                            fields.parameter.is_some() && std::ptr::eq(all, &fields.exit);
                        if is_write && !record.label_of(position).mutable {
                            return Some(format!("`{}` is not mutable", measure.label));
                        }
                        let is_repeated = all[..place].iter().any(|it| it.0 == *measure);
                        is_repeated.then(|| format!("`{measure}` is given twice"))
                    })
                }),
            };
            if let Some(label) = fault {
                self.report(wrong(*span, &label));
                return false;
            }
        }
        true
    }

    pub(super) fn record_of(&self, subject: &Type) -> Option<Arc<Constructor>> {
        self.datatype(subject.name()?)?.record().cloned()
    }

    pub(super) fn refer_to_field(&mut self, record: &Constructor, label: &Name) {
        let found = self
            .modules()
            .filter_map(|it| it.exports.labels.get(&label.text))
            .find(|it| it.0.span == record.span);
        if let Some(&(_, _, target)) = found {
            self.refer(label.span, target, NameKind::Field);
        }
    }
}

fn no_such_measure(record: &Constructor, wanted: &Measure) -> String {
    let position = record.labels.iter().position(|it| it.name == wanted.label);
    match position.map(|it| record.measure(it)) {
        None => format!("`{}` has no field `{}`", record.name, wanted.label),
        Some(None) => format!("`{}` is not a number and has no length", wanted.label),
        Some(Some(measure)) => format!("write `{measure}`"),
    }
}
