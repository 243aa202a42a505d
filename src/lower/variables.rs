//! Finds the cells that are variables: those that are only read and written, in the function that
//! made them, and written only by statements.
//!
//! A statement is what `;`, `let`, a branch, a loop or a `try` leads to from the `let` of the cell.
//! So no operand and no condition changes a variable, and their order does not matter to it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Environment;
use crate::resolve::tree::{
    Case, Definition, Expr, ExprKind, LocalId, Pattern, PatternKind, Primitive,
};

/// A use of the cell that a local names.
pub(super) enum Access<'e> {
    Read,
    Write(&'e Expr),
    Step(i8),
}

pub(super) fn variables(definition: &Definition, environment: &Environment) -> FxHashSet<LocalId> {
    let mut search = Search {
        environment,
        cells: FxHashMap::default(),
    };
    if environment.has(Primitive::NewCell).is_some() {
        definition
            .roots()
            .for_each(|it| search.visit(it, Place::default()));
    }
    search.cells.into_keys().collect()
}

/// The cell that the expression reads or writes, if it does nothing else.
pub(super) fn access<'e>(
    expr: &'e Expr,
    environment: &Environment,
) -> Option<(LocalId, Access<'e>)> {
    let (primitive, [cell, rest @ ..]) = environment.primitive_call(expr)? else {
        return None;
    };
    let ExprKind::Local(cell) = cell.kind else {
        return None;
    };
    match (primitive, rest) {
        (Primitive::Read, []) => Some((cell, Access::Read)),
        (Primitive::Write, [value]) => Some((cell, Access::Write(value))),
        (Primitive::Step(by), []) => Some((cell, Access::Step(by))),
        _ => None,
    }
}

/// The name and the contents, if the pair is `x = ref contents`.
pub(super) fn new_cell<'e>(
    pattern: &Pattern,
    value: &'e Expr,
    environment: &Environment,
) -> Option<(LocalId, &'e Expr)> {
    match (&pattern.kind, environment.primitive_call(value)?) {
        (PatternKind::Bind(local), (Primitive::NewCell, [contents])) => Some((*local, contents)),
        _ => None,
    }
}

/// The parts of `let p = a and q = b`, if it makes a cell, or else the whole.
pub(super) fn pairs<'e>(
    pattern: &'e Pattern,
    value: &'e Expr,
    environment: &Environment,
) -> Vec<(&'e Pattern, &'e Expr)> {
    if let (PatternKind::Tuple(patterns), ExprKind::Tuple(values)) = (&pattern.kind, &value.kind)
        && patterns.len() == values.len()
        && (patterns.iter().zip(values))
            .any(|(it, value)| new_cell(it, value, environment).is_some())
    {
        return patterns.iter().zip(values).collect();
    }
    vec![(pattern, value)]
}

/// How many functions, and how many operands, are around an expression.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Place {
    functions: usize,
    operands: usize,
}

struct Search<'a> {
    environment: &'a Environment<'a>,
    /// Where each was made, as long as it may be a variable.
    cells: FxHashMap<LocalId, Place>,
}

impl Search<'_> {
    fn visit(&mut self, expr: &Expr, place: Place) {
        let operand = Place {
            operands: place.operands + 1,
            ..place
        };
        let closure = Place {
            functions: place.functions + 1,
            ..operand
        };
        if let Some((cell, access)) = access(expr, self.environment) {
            let is_allowed = |made: &Place| match access {
                Access::Read => made.functions == place.functions,
                Access::Write(_) | Access::Step(_) => *made == place,
            };
            if !self.cells.get(&cell).is_some_and(is_allowed) {
                self.cells.remove(&cell);
            }
            if let Access::Write(value) = access {
                self.visit(value, operand);
            }
            return;
        }
        match &expr.kind {
            ExprKind::Local(local) => _ = self.cells.remove(local),
            ExprKind::Let {
                pattern,
                value,
                body,
                ..
            } => {
                for (pattern, value) in pairs(pattern, value, self.environment) {
                    self.visit(value, place);
                    if let Some((cell, _)) = new_cell(pattern, value, self.environment) {
                        self.cells.insert(cell, place);
                    }
                }
                self.visit(body, place);
            }
            ExprKind::LetRec { bindings, body } => {
                bindings.iter().for_each(|it| self.visit(&it.body, closure));
                self.visit(body, place);
            }
            ExprKind::Function { .. } => expr.for_each_child(&mut |it| self.visit(it, closure)),
            ExprKind::Match {
                scrutinee, cases, ..
            } => {
                self.visit(scrutinee, operand);
                self.cases(cases, place, operand);
            }
            ExprKind::If {
                condition,
                then,
                otherwise,
                ..
            } => {
                condition.for_each_operand(&mut |it| self.visit(it, operand));
                self.visit(then, place);
                self.visit(otherwise, place);
            }
            ExprKind::While {
                condition,
                body: rest,
                ..
            }
            | ExprKind::AssertNum { condition, rest } => {
                condition.for_each_operand(&mut |it| self.visit(it, operand));
                self.visit(rest, place);
            }
            ExprKind::AssertType { left, right, rest } => {
                self.visit(left, operand);
                self.visit(right, operand);
                self.visit(rest, place);
            }
            ExprKind::For(counted) => {
                self.visit(&counted.first, operand);
                self.visit(&counted.last, operand);
                self.visit(&counted.body, place);
            }
            ExprKind::Try(handled) => {
                self.visit(&handled.body, place);
                self.cases(&handled.returned, place, operand);
                self.cases(&handled.handlers, place, operand);
            }
            ExprKind::Global(_)
            | ExprKind::Numeral(_)
            | ExprKind::Literal(_)
            | ExprKind::Construct(..)
            | ExprKind::Apply(..)
            | ExprKind::Tuple(_)
            | ExprKind::Add(..)
            | ExprKind::Subtract(..)
            | ExprKind::Scale(..)
            | ExprKind::Divide(..)
            | ExprKind::Nonlinear(..)
            | ExprKind::Field(_)
            | ExprKind::AssertFalse
            | ExprKind::Failure(_) => expr.for_each_child(&mut |it| self.visit(it, operand)),
        }
    }

    fn cases(&mut self, cases: &[Case], place: Place, operand: Place) {
        for case in cases {
            if let Some(guard) = &case.guard {
                guard.for_each_operand(&mut |it| self.visit(it, operand));
            }
            self.visit(&case.body, place);
        }
    }
}
