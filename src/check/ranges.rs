//! Opens ranges where values are named or used, and lets unknowns see what has been opened.
//!
//! A range is an existential that hides only indices. Opening one starts a frame, in which the
//! rest of the scope goes on.

use std::borrow::Cow;

use super::Rejection;
use super::normaliser::Normaliser;
use super::normaliser::Place;
use crate::constraint::tree::ScopeId;
use crate::constraint::{Role, ScopeKind};
use crate::logic::unify::Unifier;
use crate::logic::{Atom, Head, Linear, NumVar, Quantified, Rational, Type, TypeName, TypeVar};

impl Normaliser<'_> {
    /// Makes `contents` what `value` holds. True if that took the scope into a new frame.
    pub(super) fn name_contents(
        &mut self,
        scope: ScopeId,
        value: &Type,
        contents: TypeVar,
        unifier: &Unifier,
    ) -> Result<bool, Rejection> {
        let opens = self.holds_range(value, unifier, self.out.shapes.opens_ints);
        let slot = contents.0 as usize;
        match self.without_value(value) {
            // It may yet take its indices from the first type that it meets.
            Some(var) if !opens => self.out.aliases[slot] = Some(var),
            _ if !opens => self.out.values[slot] = Some(self.ground(value)?),
            _ => {
                let (value, mut frame) = (self.ground(value)?, self.out.latest[scope.index()]);
                self.out.values[slot] = Some(self.opened(&value, unifier, &mut frame)?);
                self.out.latest[scope.index()] = frame;
            }
        }
        Ok(opens)
    }

    /// Whether the type is a range, or a tuple with one in it.
    pub(super) fn holds_range(&self, known: &Type, unifier: &Unifier, ints: bool) -> bool {
        match unifier.head(self.out.head(known)) {
            Type::App(Head::Tuple, parts) => {
                parts.iter().any(|it| self.holds_range(it, unifier, ints))
            }
            other => self.as_range(other).is_some() && (ints || other.measured().is_none()),
        }
    }

    /// The ground type without the ranges around it and its parts, which `frame` moves into.
    pub(super) fn opened(
        &mut self,
        known: &Type,
        unifier: &Unifier,
        frame: &mut ScopeId,
    ) -> Result<Type, Rejection> {
        self.count_work()?;
        let head = unifier.head(known);
        self.out.mixes_numbers |= head.is_int();
        if let Some(range) = self.as_range(head) {
            *frame = self.add_frame(Some(*frame), ScopeKind::Sequel);
            let body = self.assume_opened(&range, Vec::new(), *frame)?;
            return self.opened(&body, unifier, frame);
        }
        match head {
            Type::App(Head::Tuple, parts) if self.holds_range(head, unifier, true) => {
                let parts = parts.iter().map(|it| self.opened(it, unifier, frame));
                Ok(Type::tuple(parts.collect::<Result<_, _>>()?))
            }
            _ => Ok(known.clone()),
        }
    }

    /// An unknown of the scope, which [`Self::place`] will put in a frame.
    pub(super) fn unknown(&mut self, scope: ScopeId) -> NumVar {
        let var = self.index_variable(self.out.frames[scope.index()], Role::Flexible);
        self.unplaced.insert(var, scope);
        var
    }

    /// Puts each unknown that is mentioned for the first time after all that its scope has opened.
    /// Nothing before depends on it, so it may depend on that.
    pub(super) fn place<'f>(&mut self, forms: impl IntoIterator<Item = &'f Linear>) {
        for var in forms.into_iter().flat_map(Linear::vars) {
            if let Some(scope) = self.unplaced.remove(&var) {
                self.out.implications.variables[var.0 as usize].frame = self.home(scope);
            }
        }
    }

    /// The frame for what is introduced in the scope now.
    pub(super) fn home(&self, scope: ScopeId) -> ScopeId {
        let (first, latest) = (
            self.out.frames[scope.index()],
            self.out.latest[scope.index()],
        );
        match self.out.implications.goes_on_from(latest, first) {
            true => first,
            false => self.out.implications.branch_of(latest),
        }
    }

    /// The type as a range. `Int` is `∃k. Num k`, and `Bool` may be `∃k[0 ≤ k ≤ 1]. Bool k`.
    pub(super) fn as_range<'t>(&self, known: &'t Type) -> Option<Cow<'t, Quantified>> {
        let index = Linear::var(ANY_INDEX);
        let (body, formula) = match known {
            Type::Exists(range) if known.is_range() => return Some(Cow::Borrowed(range)),
            _ if known.is_int() => (Type::num(index), Vec::new()),
            _ if known.is_string() && self.constraint.has_texts => (
                Type::named(TypeName::text(), vec![Type::Index(index)]),
                Vec::new(),
            ),
            Type::App(Head::Named(name), parts)
                if self.constraint.tagged.get(name) == Some(&parts.len()) =>
            {
                let bounds = [-&index, index.shift(&Rational::MINUS_ONE)].map(Atom::Le);
                (
                    Type::named(name.clone(), [parts, &[Type::Index(index)][..]].concat()),
                    bounds.into(),
                )
            }
            _ => return None,
        };
        Some(Cow::Owned(Quantified {
            num_vars: vec![ANY_INDEX],
            formula,
            ..Quantified::plain(body)
        }))
    }

    /// Has each range around the type, or around a part of it as a tuple, take any contents.
    pub(super) fn admit_any(&mut self, known: &Type, mut place: Place) -> Result<(), Rejection> {
        if !self.holds_range(known, place.unifier, false) {
            return Ok(());
        }
        match place.unifier.head(&self.ground(known)?) {
            Type::Exists(range) => {
                let any = Quantified {
                    formula: Vec::new(),
                    predicate: None,
                    ..(**range).clone()
                };
                place.frame = self.add_frame(Some(place.frame), ScopeKind::Sequel);
                let contents = self.assume_opened(&any, Vec::new(), place.frame)?;
                self.admit_any(&contents, place)?;
                self.pack(&contents, range, Vec::new(), place)
            }
            Type::App(Head::Tuple, parts) => {
                parts.iter().try_for_each(|it| self.admit_any(it, place))
            }
            Type::App(..) | Type::Var(_) | Type::Index(_) => Ok(()),
        }
    }
}

/// What a range that no type spells out binds. No variable of a problem comes near this number.
const ANY_INDEX: NumVar = NumVar(u32::MAX / 2 - 2);
