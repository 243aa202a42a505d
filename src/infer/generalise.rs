//! Turns a proved definition into the schemes that the rest of the program sees.

use std::sync::Arc;

use super::describe::with_meanings;
use super::interface::{Global, Origin, Proved, Warrant, as_written};
use super::job::Job;
use super::known::known_on_entry;
use super::names::Meanings;
use super::subsumption::subsumes;
use crate::check::typing::Typing;
use crate::constraint::implications::{Goal, PredicateKind};
use crate::constraint::{FunctionId, Reason};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::print::{self, Names};
use crate::logic::{Atom, Linear, Prover, Scheme, Substitution, Type};
use crate::lower::{Writes, effects, raising};
use crate::resolve::tree::Binding;
use crate::solve::{Postconditions, Presented, Requirement, Solution, present};

/// The most steps of the chain behind a requirement that are kept.
const CHAIN_LIMIT: usize = 6;

impl Job<'_> {
    pub(super) fn generalise(
        &self,
        typing: Typing,
        solution: &Solution,
        mut warnings: Vec<Diagnostic>,
    ) -> Result<(Proved, Vec<Diagnostic>), Box<Diagnostic>> {
        let num = &self.definition.builtins.num;
        let bodies = || self.definition.bindings.iter().map(|binding| &binding.body);
        let may_allocate = bodies().any(|body| effects::may_allocate(body, self.environment, num));
        let wrapping = self.wrapping(&typing, solution);
        warnings.extend(wrapping.warning);
        let mut globals = Vec::new();
        for (binding, function) in self.definition.bindings.iter().zip((0..).map(FunctionId)) {
            let requirements = requirements_of(&typing, solution, function);
            let Presented { scheme, removed } =
                self.scheme_for(binding, function, &typing, requirements, &mut warnings)?;
            if may_allocate
                && effects::computes(&binding.body, self.environment)
                && effects::can_hide_variable(&scheme.body, num)
                && has_variables(&scheme)
            {
                return Err(self.polymorphic_cell(binding, &scheme).into());
            }
            let origins = with_meanings(self.definition, &typing, |meanings| {
                scheme
                    .formula
                    .iter()
                    .map(|atom| self.origins(meanings, atom, requirements, &removed))
                    .collect()
            });
            let local = &self.definition.locals[binding.local.0 as usize];
            let arity = effects::arity(&binding.body);
            globals.push(Arc::new(Global {
                name: as_written(local.name.clone()),
                span: local.span,
                conclusions: conclusions(&scheme, requirements, &|it| {
                    removed.atom(&it.map(|form| typing.value_of(form)))
                }),
                primitive: None,
                writes: Writes::of_global(self.definition, binding, &scheme.body, self.environment),
                is_tame: raising::is_tame(
                    &self.definition.bindings,
                    &scheme.body,
                    self.environment,
                ),
                warrant: Warrant::Proved(typing.implications().domain),
                scheme,
                origins,
                may_allocate,
                may_wrap: wrapping.reaches_result,
                arity,
                parameters: self.parameter_names(&binding.body),
            }));
        }
        Ok((
            Proved {
                globals,
                needs: needs(&typing, solution),
                typing,
                unfolded: None,
                rewritten: None,
            },
            warnings,
        ))
    }

    /// The simplest scheme that the checker finds to follow from the proved one.
    fn scheme_for(
        &self,
        binding: &Binding,
        function: FunctionId,
        typing: &Typing,
        added: &[Requirement],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Presented, Box<Diagnostic>> {
        let mut proved = typing.scheme_with_ghosts(binding.local);
        let as_proved = |scheme| Presented {
            scheme,
            removed: Substitution::default(),
        };
        if let Some(annotation) = &binding.annotation {
            let has_notes =
                !annotation.scheme.notes.is_empty() || !annotation.scheme.fields.is_empty();
            if has_notes && proved.formula.len() == annotation.scheme.formula.len() {
                return Ok(as_proved(annotation.scheme.clone()));
            }
            if has_notes {
                let title = "cannot prove the note in this annotation";
                let label = "the definition needs a stronger precondition than this";
                let error = Diagnostic::new(Code("E0406"), title, annotation.span, label);
                let causes = added.iter().take(1).map(|it| it.chain[0].span);
                return Err(causes
                    .fold(error, |all, it| all.with_label(it, "because of this"))
                    .into());
            }
            if added.is_empty() {
                return Ok(as_proved(proved));
            }
            let mut names = Names::default();
            let shown = names.type_text(&proved.body);
            let atoms: Vec<Atom> = added
                .iter()
                .map(|requirement| requirement.atom.map(|form| typing.value_of(form)))
                .collect();
            let label = format!(
                "in `{shown}`, it also needs `{}`",
                names.atom_texts(&atoms).join(" ∧ ")
            );
            let title = format!(
                "`{}` needs more than its annotation says",
                self.local_name(binding.local)
            );
            let warning = Diagnostic::new(Code("W0402"), title, annotation.span, label)
                .with_label(added[0].chain[0].span, "because of this")
                .with_hint("add that to the annotation's precondition");
            warnings.push(warning);
        }
        let source = match binding.annotation {
            Some(_) => Postconditions::Written,
            None if typing.normalised().has_ranges() => Postconditions::Unasked,
            None => Postconditions::Inferred,
        };
        let invariants = |name: &_| self.surroundings.datatype(name);
        let outlines = &self.constraint.function(function).outlines;
        let named = |scheme: Scheme| match outlines[..] {
            [] => scheme,
            _ => scheme.without_ghosts(outlines),
        };
        // Every caller knows these, so the rest is presented in their light.
        proved
            .formula
            .extend(known_on_entry(&named(proved.clone()), &invariants));
        let presented = present(
            &proved,
            typing.implications().domain,
            source,
            &invariants,
            typing.variable_bound(),
        );
        if presented.scheme == proved
            || subsumes(
                &proved,
                &presented.scheme,
                typing.implications().domain,
                &invariants,
            )
        {
            Ok(Presented {
                scheme: named(presented.scheme),
                ..presented
            })
        } else {
            Ok(as_proved(named(proved)))
        }
    }

    fn polymorphic_cell(&self, binding: &Binding, scheme: &Scheme) -> Diagnostic {
        let local = &self.definition.locals[binding.local.0 as usize];
        let title = format!(
            "`{}` may be a mutable cell, so it cannot be polymorphic",
            local.name
        );
        Diagnostic::new(Code("E0305"), title, local.span, format!("this would have the type `{}`", print::scheme(scheme)))
            .with_label(binding.body.span, "computing this can create a cell, which could then be written at one type and read at another")
            .with_hint(format!("annotate `{}` with a type that has no variables, or make it a function by giving it a parameter", local.name))
    }

    /// The expressions that need an atom of the printed precondition.
    fn origins(
        &self,
        meanings: Meanings,
        atom: &Atom,
        requirements: &[Requirement],
        removed: &Substitution,
    ) -> Vec<Origin> {
        let printed = |requirement: &Requirement| {
            removed
                .atom(&requirement.atom.map(meanings.value_of))
                .normalised()
        };
        let follows = |requirement: &&Requirement| {
            let own = printed(requirement);
            own.truth().is_none() && Prover::new([atom.clone()]).entails(&own)
        };
        let overlaps =
            |requirement: &&Requirement| printed(requirement).vars().any(|var| atom.mentions(var));
        let found = requirements
            .iter()
            .find(|requirement| printed(requirement) == atom.normalised());
        let found = found
            .or_else(|| requirements.iter().find(follows))
            .or_else(|| requirements.iter().find(overlaps));
        found.map_or_else(Vec::new, |requirement| {
            self.chain_behind(meanings, &requirement.chain[0])
        })
    }

    /// What the goal needs and who asks for it, then the same inside that callee.
    fn chain_behind(&self, meanings: Meanings, goal: &Goal) -> Vec<Origin> {
        let vocabulary = meanings.vocabulary(goal.frame, goal.span.start);
        let needed = goal
            .claim
            .atom()
            .map(|atom| vocabulary.describe(&atom))
            .unwrap_or_default();
        let (name, asker) = (self.name(), self.asker(&goal.reason));
        let message = match goal.reason {
            Reason::Unreachable => format!("in `{name}`, this must not be reached"),
            Reason::Stable(_) => format!("in `{name}`, this call must not be reached"),
            _ => format!("in `{name}`, {asker} needs `{needed}`"),
        };
        let mut chain = vec![Origin {
            span: goal.span,
            message,
        }];
        if let Reason::Global(global, position) = goal.reason {
            let inner = self.globals[&global]
                .origins
                .get(position)
                .map_or(&[][..], Vec::as_slice);
            // The two ends of a long chain say the most.
            chain.extend_from_slice(&inner[inner.len().saturating_sub(CHAIN_LIMIT - 1)..]);
        }
        chain
    }

    /// Who asks for a fact, as the subject of a sentence.
    pub(super) fn asker(&self, reason: &Reason) -> String {
        match reason {
            Reason::Global(global, _) => format!("`{}`", self.globals[global].name),
            Reason::Constructor(record) if record.record().is_some() => {
                format!("the invariant of `{}`", record.name)
            }
            Reason::Constructor(constructor) => format!("`{}`", constructor.name),
            Reason::Function(function) => format!(
                "`{}`",
                self.local_name(self.constraint.function(*function).local)
            ),
            Reason::Assertion | Reason::Unreachable => "the assertion".to_string(),
            Reason::Index(_) | Reason::Whole(_) => "the expected type".to_string(),
            Reason::Stable(record) => format!("a `stable` `{}`", record.name),
            Reason::Divisor => "the division".to_string(),
            Reason::Fits => "63-bit arithmetic".to_string(),
            Reason::Invariant => "a value that is built from itself".to_string(),
            Reason::Guess => "the invariant".to_string(),
            Reason::Postcondition => "the postcondition".to_string(),
        }
    }
}

/// For each atom of the precondition that guards a bound, the position of the bound in it.
/// `printed` takes an atom to the variables of the scheme.
fn conclusions(
    scheme: &Scheme,
    requirements: &[Requirement],
    printed: &dyn Fn(&Atom) -> Atom,
) -> Vec<Option<usize>> {
    let position = |atom: &Atom| {
        let is_source = |it: &&Requirement| {
            it.conclusion.is_some() && printed(&it.atom).normalised() == atom.normalised()
        };
        let bound = printed(requirements.iter().find(is_source)?.conclusion.as_ref()?).normalised();
        atom.forms()
            .iter()
            .position(|side| side.primitive() == bound.forms()[0])
    };
    scheme.formula.iter().map(position).collect()
}

fn needs(typing: &Typing, solution: &Solution) -> Vec<Span> {
    let predicates = typing.implications().predicates.iter();
    let asked = predicates.zip(&solution.requirements).filter(|(it, _)| {
        it.is_top_level() || matches!(it.kind, PredicateKind::Postcondition { given: true, .. })
    });
    let goals = asked.flat_map(|it| it.1).flat_map(|it| &it.chain);
    goals.map(|goal| goal.span).collect()
}

pub(super) fn requirements_of<'a>(
    typing: &Typing,
    solution: &'a Solution,
    wanted: FunctionId,
) -> &'a [Requirement] {
    let mut predicates = typing
        .implications()
        .predicates
        .iter()
        .zip(&solution.requirements);
    let own = predicates.find(|(predicate, _)| matches!(predicate.kind, PredicateKind::Precondition { function, .. } if function == wanted));
    own.map_or(&[], |entry| entry.1)
}

/// Whether a user of the scheme gets to choose anything in its type.
fn has_variables(scheme: &Scheme) -> bool {
    let mut indices: Vec<&Linear> = Vec::new();
    scheme.body.walk(&mut |part| match part {
        Type::Index(form) => indices.push(form),
        Type::Exists(hidden) => indices.extend(hidden.formula.iter().flat_map(Atom::forms)),
        _ => {}
    });
    !scheme.type_vars.is_empty()
        || indices
            .iter()
            .flat_map(|form| form.vars())
            .any(|var| scheme.num_vars.contains(&var))
}
