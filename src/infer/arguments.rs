//! Describes an obligation by the arguments of the call that raises it, for when their values
//! cancel: `offset + count <= length of rainfall` says more than `1 <= 0`.

use std::sync::Arc;

use super::job::Job;
use super::names::{Meanings, Vocabulary};
use crate::constraint::StepKind;
use crate::constraint::implications::Goal;
use crate::logic::print::{Names, atoms_with};
use crate::logic::{Atom, Head, Linear, Type};
use crate::resolve::tree::{Case, Expr, ExprKind, NodeId, PatternKind};

impl Job<'_> {
    pub(super) fn parameter_names(&self, mut function: &Expr) -> Vec<Option<Arc<str>>> {
        let mut names = Vec::new();
        while let ExprKind::Function { cases, .. } = &function.kind
            && let [Case { pattern, body, .. }] = cases.as_slice()
        {
            names.push(match pattern.kind {
                PatternKind::Bind(local) => {
                    Some(self.definition.locals[local.0 as usize].name.clone())
                }
                _ => None,
            });
            function = body;
        }
        names
    }

    /// The atom, which is over the unknowns of the goal's call, in the names of the arguments;
    /// and `name = value` for each of them that has another name or a known value.
    pub(super) fn by_arguments(
        &self,
        meanings: Meanings,
        here: &Vocabulary,
        goal: &Goal,
        atom: &Atom,
    ) -> Option<(String, Vec<String>)> {
        let call = self.find(|expr| {
            expr.span == goal.span
                && matches!(expr.kind, ExprKind::Apply(..) | ExprKind::Construct(..))
        })?;
        let (arguments, parameters) = match &call.kind {
            ExprKind::Apply(function, arguments) => match &function.kind {
                ExprKind::Global(global) => (arguments, self.globals[global].parameters.as_slice()),
                _ => (arguments, [].as_slice()),
            },
            ExprKind::Construct(_, arguments) => (arguments, [].as_slice()),
            _ => return None,
        };
        let mut vocabulary = Meanings {
            value_of: &Linear::clone,
            ..meanings
        }
        .blank_vocabulary();
        let recorded = |node: NodeId| Some(&self.constraint.nodes[node.0 as usize].as_ref()?.1);
        let mut callee = if let ExprKind::Apply(function, _) = &call.kind {
            recorded(function.id)
        } else {
            None
        };
        for (position, argument) in arguments.iter().enumerate() {
            let parameter = match callee.take().map(|known| meanings.types.head(known)) {
                Some(Type::App(Head::Arrow, parts)) => {
                    callee = Some(&parts[1]);
                    &parts[0]
                }
                _ => recorded(argument.id)?,
            };
            let name = match (&argument.kind, parameters.get(position)) {
                (ExprKind::Local(local), _) => self.local_name(*local).to_string(),
                (ExprKind::Global(global), _) => self.globals[global].name.to_string(),
                (_, Some(Some(parameter))) => parameter.to_string(),
                _ => format!("argument {}", position + 1),
            };
            vocabulary.name_indices(&name, parameter);
        }
        let translated = vocabulary.translate_atom(atom);
        if !translated.vars().all(|var| vocabulary.is_named(var)) {
            return None;
        }
        let quantities = vocabulary
            .quantities()
            .filter(|(var, _)| translated.mentions(*var));
        let values =
            quantities.map(|(var, quantity)| (vocabulary.text(var), here.describe_form(quantity)));
        let values = values
            .filter(|(name, value)| name != value)
            .map(|(name, value)| format!("{name} = {value}"))
            .collect();
        Some((
            atoms_with(&[translated], &|var| vocabulary.text(var)).join(" && "),
            values,
        ))
    }

    /// The actual and the expected type of the step that raised a goal between two indices.
    pub(super) fn compared_types(
        &self,
        meanings: Meanings,
        here: &Vocabulary,
        goal: &Goal,
    ) -> Option<[String; 2]> {
        // A call that is told some fields compares several pairs of types at one place.
        let steps = self
            .constraint
            .steps
            .iter()
            .filter(|_| !self.constraint.has_views);
        let mut steps = steps.filter(|step| step.span == goal.span);
        let sides = steps
            .rfind(|step| matches!(step.kind, StepKind::Equal { .. }))
            .and_then(|step| match &step.kind {
                StepKind::Equal {
                    actual, expected, ..
                } => Some([actual, expected]),
                _ => None,
            })?;
        let mut names = Names::default();
        let [actual, expected] = sides.map(|side| {
            let whole = expanded(meanings, side, &mut 60)?;
            let mut indices = whole
                .indices()
                .into_iter()
                .map(|index| here.describe_form(&index));
            let erased = names.erased_text(&whole);
            let words = erased.split_inclusive([' ', ',', ')', '(']);
            let filled =
                words.map(
                    |word| match word.strip_prefix('_').filter(|rest| rest.len() <= 1) {
                        Some(rest) => indices.next().map(|index| {
                            match index.contains(' ') && !rest.ends_with([',', ')']) {
                                true => format!("({index}){rest}"),
                                false => format!("{index}{rest}"),
                            }
                        }),
                        None => Some(word.to_string()),
                    },
                );
            filled.collect::<Option<String>>()
        });
        Some([actual?, expected?]).filter(|[actual, expected]| actual != expected)
    }
}

/// The type with its flexible variables replaced, if it is small and has no existential.
fn expanded(meanings: Meanings, term: &Type, room: &mut usize) -> Option<Type> {
    *room = room.checked_sub(1)?;
    match meanings.types.head(term) {
        Type::App(head, parts) => Some(Type::App(
            head.clone(),
            parts
                .iter()
                .map(|part| expanded(meanings, part, room))
                .collect::<Option<_>>()?,
        )),
        Type::Exists(_) => None,
        other => Some(other.clone()),
    }
}
