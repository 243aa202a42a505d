//! Hashes what a definition means: its resolved tree, with each name as the thing that it stands
//! for at that very place. One text can mean many things, depending on what is above it.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use foldhash::quality::FoldHasher;
use rustc_hash::FxHashMap;

use super::hashing::new_hasher;
use super::layout::hash_meaning;
use crate::diagnostic::Span;
use crate::resolve::tree::{
    Annotation, Binding, Definition, Expr, ExprKind, Field, GlobalId, Pattern, PatternKind, Stated,
    Try,
};

/// A global counts as its position among the uses, and a place as its distance from the start.
pub fn hash_definition(definition: &Definition) -> u64 {
    let Definition {
        span,
        bindings,
        recursive,
        tests: _,
        locals,
        node_count,
        uses,
        builtins,
        projection,
        stated,
    } = definition;
    let mut meaning = Meaning {
        hasher: new_hasher(),
        start: span.start,
        uses: uses.iter().copied().zip(0..).collect(),
    };
    meaning.add((recursive, node_count, builtins, projection));
    for local in locals {
        meaning.add((&local.name, meaning.place(local.span)));
    }
    for Stated {
        node,
        span,
        scheme,
        kind,
    } in stated
    {
        meaning.add((node, meaning.place(*span), scheme, kind));
    }
    meaning.bindings(bindings);
    definition.roots().for_each(|it| meaning.expression(it));
    meaning.hasher.finish()
}

struct Meaning {
    hasher: FoldHasher,
    start: u32,
    uses: FxHashMap<GlobalId, usize>,
}

impl Meaning {
    fn add(&mut self, value: impl Hash) {
        value.hash(&mut self.hasher);
    }

    fn place(&self, span: Span) -> [u32; 2] {
        [span.start, span.end].map(|offset| offset.wrapping_sub(self.start))
    }

    fn bindings(&mut self, bindings: &[Binding]) {
        for binding in bindings {
            self.add(binding.local);
            if let Some(Annotation {
                span: _,
                scheme,
                open_type_vars,
                open_num_vars,
            }) = binding.annotation.as_deref()
            {
                self.add((scheme, open_type_vars, open_num_vars));
            }
        }
    }

    fn expression(&mut self, expression: &Expr) {
        let Expr { id, span, kind } = expression;
        self.add((id, self.place(*span), discriminant(kind)));
        match kind {
            ExprKind::Local(local) => self.add(local),
            ExprKind::Global(id) => self.add(self.uses.get(id).copied()),
            ExprKind::Construct(constructor, _) => hash_meaning(constructor, &mut self.hasher),
            ExprKind::Field(field) => {
                let Field {
                    constructor,
                    position,
                    ..
                } = &**field;
                hash_meaning(constructor, &mut self.hasher);
                self.add(position);
            }
            ExprKind::Try(attempt) => {
                let Try {
                    exception, named, ..
                } = &**attempt;
                self.add((exception, named.len()));
                (named.iter()).for_each(|it| hash_meaning(it, &mut self.hasher));
            }
            ExprKind::Let { pattern, .. } => self.pattern(pattern),
            ExprKind::For(counted) => self.pattern(&counted.counter),
            ExprKind::LetRec { bindings, .. } => self.bindings(bindings),
            // The text decides all that these hold besides their parts.
            ExprKind::Numeral(_)
            | ExprKind::Literal(_)
            | ExprKind::Apply(..)
            | ExprKind::Tuple(_)
            | ExprKind::Add(..)
            | ExprKind::Subtract(..)
            | ExprKind::Scale(..)
            | ExprKind::Divide(..)
            | ExprKind::Nonlinear(..)
            | ExprKind::Function { .. }
            | ExprKind::Match { .. }
            | ExprKind::If { .. }
            | ExprKind::AssertFalse
            | ExprKind::Failure(_)
            | ExprKind::AssertNum { .. }
            | ExprKind::AssertType { .. }
            | ExprKind::While { .. } => {}
        }
        expression.cases().for_each(|it| self.pattern(&it.pattern));
        expression.for_each_child(&mut |child| self.expression(child));
    }

    fn pattern(&mut self, pattern: &Pattern) {
        let Pattern { id, span, kind } = pattern;
        self.add((id, self.place(*span), discriminant(kind)));
        match kind {
            PatternKind::Bind(local) => self.add(local),
            PatternKind::Construct(constructor, _) => hash_meaning(constructor, &mut self.hasher),
            // Each is listed, so that a new kind cannot be left out of the hash.
            PatternKind::Tuple(_)
            | PatternKind::Both(..)
            | PatternKind::Wildcard
            | PatternKind::Never
            | PatternKind::Numeral(_)
            | PatternKind::Literal(_)
            | PatternKind::Range(..) => {}
        }
        pattern.parts().for_each(|part| self.pattern(part));
    }
}
