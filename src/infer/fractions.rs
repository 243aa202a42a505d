//! The corner in which indices are rational. It is outside the promise of soundness, and whatever
//! is solved here gets the warning W0403.
//!
//! InvarGenT's programs halve with `external div2 : Num (2 n) → Num n`, on any number. To keep
//! their types, a definition is solved over the rationals if it writes a fraction, if it can only
//! be typed by giving an external a fractional index, or if it uses such a definition.

use super::interface::{Global, Warrant};
use super::job::Job;
use crate::check::Normalised;
use crate::constraint::Reason;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Atom, Domain, Rational};
use crate::resolve::tree::ExprKind;
use crate::solve::{Failure, Solution, surely_fractional};

impl Job<'_> {
    /// Solves over the integers if it can, and sets the domain of the clauses. Over the rationals
    /// there is a warning too.
    pub(super) fn solve_in_some_domain(
        &self,
        types: &mut Normalised,
    ) -> (Result<Solution, Box<Failure>>, Option<Diagnostic>) {
        let cause = self
            .written_fraction(types)
            .or_else(|| self.sure_fraction(types));
        let (span, label) = match cause {
            Some(cause) => cause,
            None => {
                let outcome = self.solve_numbers(types);
                let mut unmet = outcome.as_ref().err().into_iter().flat_map(|it| &it.unmet);
                let halving = unmet.find_map(|unmet| match unmet.goal.reason {
                    Reason::Whole(unknown) => {
                        self.halving_external(types.implications.variable(unknown).span)
                    }
                    Reason::Function(_)
                        if matches!(unmet.atom, Atom::Eq(_))
                            && unmet.atom.steepness() > Rational::ONE =>
                    {
                        self.halving_external(unmet.goal.span)
                    }
                    _ => None,
                });
                match halving {
                    Some(cause) => cause,
                    None => return (outcome, None),
                }
            }
        };
        types.implications.domain = Domain::Rationals;
        let title = format!("`{}` is only proved for fractional indices", self.name());
        let warning = Diagnostic::new(Code("W0403"), title, span, label)
            .with_note("it is outside the promise: what is proved of it may not hold when the program runs")
            .with_hint("divide with `/`, which is exact, and keep every index whole");
        (self.solve_numbers(types), Some(warning))
    }

    fn written_fraction(&self, types: &Normalised) -> Option<(Span, String)> {
        let is_rational = |id: &_| self.globals[id].domain() == Domain::Rationals;
        if self.globals.keys().any(is_rational)
            && let Some(used) =
                self.find(|it| matches!(&it.kind, ExprKind::Global(id) if is_rational(id)))
        {
            return Some((
                used.span,
                format!("`{}` relies on them", self.callee_name(used.span)?),
            ));
        }
        let mut signatures = self
            .constraint
            .functions
            .iter()
            .filter_map(|it| it.annotation.as_ref());
        let is_written = types.implications.has_fraction()
            || signatures.any(|it| it.1.body.indices().iter().any(|form| !form.is_integral()));
        let name = self.definition.locals[self.definition.bindings.first()?.local.0 as usize].span;
        is_written.then(|| {
            (
                name,
                "a type that this uses has a fraction in it".to_owned(),
            )
        })
    }

    fn sure_fraction(&self, types: &Normalised) -> Option<(Span, String)> {
        self.globals.values().find(|it| may_halve(it))?;
        let cause = |unknown| self.halving_external(types.implications.variable(unknown).span);
        cause(surely_fractional(
            &types.implications,
            self.limits,
            &|it| cause(it).is_some(),
        )?)
    }

    /// The external behind a call that needs a fraction. A local function only passes on the
    /// demand of one.
    fn halving_external(&self, mut call: Span) -> Option<(Span, String)> {
        if let ExprKind::Local(_) = self.callee(call)?.kind {
            let halves = |id: &_| may_halve(&self.globals[id]);
            call = self
                .find(|it| matches!(&it.kind, ExprKind::Global(id) if halves(id)))?
                .span;
        }
        let global = self
            .global_callee(call)
            .filter(|it| it.warrant == Warrant::Trusted)?;
        Some((
            call,
            format!(
                "an index of `{}` may not be a whole number here",
                global.name
            ),
        ))
    }
}

/// Whether it is an external with a multiple in its type.
fn may_halve(global: &Global) -> bool {
    let indices = global.scheme.body.indices();
    global.warrant == Warrant::Trusted && indices.iter().any(|it| it.steepness() > Rational::ONE)
}
