//! Makes a function existential when it returns a quotient.
//!
//! No linear term equals `(lo + hi) / 2`, so only a postcondition can describe such a result.

use rustc_hash::FxHashSet;

use super::tree::{Case, Expr, ExprKind, LocalId};

/// The locals that are bound to arithmetic with a division in it.
#[derive(Default)]
pub(super) struct Quotients(FxHashSet<LocalId>);

impl Quotients {
    pub fn note(&mut self, local: LocalId, value: &Expr) {
        if self.is_quotient(value) {
            self.0.insert(local);
        }
    }

    /// Whether some case returns a quotient that nothing packs yet. Each `if` and `match`
    /// on the way to one becomes existential.
    pub fn pack_cases(&self, cases: &mut [Case]) -> bool {
        let bodies = cases.iter_mut().map(|case| &mut case.body);
        bodies.fold(false, |found, body| self.pack(body) | found)
    }

    fn pack(&self, tail: &mut Expr) -> bool {
        let (found, existential) = match &mut tail.kind {
            ExprKind::Let { body, .. } | ExprKind::LetRec { body, .. } => return self.pack(body),
            ExprKind::AssertNum { rest, .. } | ExprKind::AssertType { rest, .. } => {
                return self.pack(rest);
            }
            ExprKind::Match {
                cases, existential, ..
            } => (self.pack_cases(cases), existential),
            ExprKind::If {
                then,
                otherwise,
                existential,
                ..
            } => (self.pack(then) | self.pack(otherwise), existential),
            _ => return self.is_quotient(tail),
        };
        let unpacked = found && !*existential;
        *existential |= found;
        unpacked
    }

    fn is_quotient(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Divide(..) => true,
            ExprKind::Local(local) => self.0.contains(local),
            ExprKind::Add(left, right) | ExprKind::Subtract(left, right) => {
                self.is_quotient(left) || self.is_quotient(right)
            }
            ExprKind::Scale(_, operand) => self.is_quotient(operand),
            ExprKind::Tuple(parts) => parts.iter().any(|part| self.is_quotient(part)),
            _ => false,
        }
    }
}
