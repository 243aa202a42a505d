//! What `String.for_all` and `String.exists` tell of each character.

use super::{Executor, NOT_TAIL, State};
use crate::diagnostic::Span;
use crate::logic::Linear;
use crate::ocaml::world::{Formula, ThingId, Value};

impl Executor<'_> {
    /// Reads the test as a formula, if it is one that depends on nothing that changes.
    pub(super) fn note_of_characters(
        &mut self,
        holds: &Value,
        text: &Value,
        test: &Value,
        span: Span,
        state: &State,
    ) {
        let (aside, mark, before) = (self.aside(state), self.world.mark(), self.attempt.traffic);
        let character = self.world.any_number(aside.frame, Some(0), Some(255));
        let Some(var) = character.as_var() else {
            return;
        };
        let outcomes = self.apply(
            test.clone(),
            vec![Value::Number(character)],
            span,
            aside,
            NOT_TAIL,
        );
        let is_fixed = self.attempt.traffic.reads == before.reads
            && self.attempt.traffic.written == before.written;
        // The call itself has already answered for the sites in the test.
        self.world.goals.truncate(mark.goals);
        let [(_, Value::Truth(passes))] = &self.as_one_condition(outcomes)[..] else {
            return;
        };
        if is_fixed
            && passes
                .vars()
                .all(|it| it == var || (it.0 as usize) < mark.variables)
        {
            let fails = self.world.truth(holds, state.frame).negated();
            let (clauses, thing) = (
                Formula::any([fails, passes.clone()]).normal().atoms,
                self.world.as_thing(text, state.frame),
            );
            self.world
                .thing_mut(thing)
                .of_characters
                .push((var, clauses));
        }
    }

    pub(super) fn recall_of_characters(&mut self, text: ThingId, character: &Value, state: &State) {
        let character: Linear = self.world.number(character, state.frame);
        for (var, clauses) in self.world.thing(text).of_characters.clone() {
            let exists = |it| {
                it == var
                    || self
                        .world
                        .encloses(self.world.variable(it).frame, state.frame)
            };
            let noted_in = self
                .world
                .frame(self.world.variable(var).frame)
                .parent
                .unwrap_or_default();
            if let Some(own) = character.as_var().filter(|_| {
                self.world.encloses(noted_in, state.frame)
                    && clauses.iter().all(|it| it.vars().all(exists))
            }) {
                let facts = clauses.iter().map(|it| {
                    it.map(|form| form.substitute(|it| (it == var).then_some(&character)))
                });
                self.world.variable_mut(own).facts.extend(facts);
            }
        }
    }
}
