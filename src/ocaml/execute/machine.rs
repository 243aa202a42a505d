//! Arithmetic and lengths under `--overflow`.

use super::{Executor, State};
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, machine};
use crate::ocaml::core::Numbers;
use crate::ocaml::world::{Computed, Step, Value};

impl Executor<'_> {
    /// What an operation gives whose exact result is `form`.
    pub(super) fn wrapped(
        &mut self,
        form: Linear,
        span: Span,
        state: &mut State,
    ) -> Option<Linear> {
        if self.program.numbers == Numbers::Unbounded || self.attempt.is_specifying {
            return Some(form);
        }
        let (key, sides) = (
            [&self.attempt.calls[..], &[span]].concat(),
            machine::sides(&form).map(Atom::Le),
        );
        match (self.wraps.operations.get(&key).copied(), self.wraps.asker) {
            _ if sides
                .iter()
                .all(|it| self.world.plain_truth(it) == Some(true)) =>
            {
                return Some(form);
            }
            (None, _) => {}
            (Some(wrap), Some(asker)) if !wrap.is_inner => {
                let asked = sides.into_iter().zip(wrap.sides).filter(|it| it.1);
                *state =
                    self.require_atoms(state.clone(), asked.map(|it| it.0).collect(), asker, &[])?;
            }
            (Some(_), _) => {
                self.attempt.wrapped += 1;
                return Some(self.world.any_number(state.frame, None, None));
            }
        }
        self.world.computed.push(Computed {
            frame: state.frame,
            form: form.clone(),
            key: Some(key),
        });
        Some(form)
    }

    /// The value exists, so it is no longer than memory allows.
    pub(super) fn note_length(&mut self, value: &Value, state: &State) {
        if let (Numbers::Machine, Value::Thing(thing)) = (self.program.numbers, value)
            && let Some(Value::Number(form)) = self.world.thing(*thing).part(Step::Length).cloned()
            && !form.is_constant()
        {
            self.world.computed.push(Computed {
                frame: state.frame,
                form,
                key: None,
            });
        }
    }
}
