//! The small mistakes that programmers make, as edits of the text.

use std::ops::Range;

use super::world::result_of;
use crate::compile::Program;
use crate::diagnostic::Span;
use crate::logic::{Head, Rational, Type};
use crate::resolve::tree::{Condition, Expr, ExprKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mutation {
    pub kind: MutationKind,
    /// The position of the changed definition in its module.
    pub definition: usize,
    pub place: Range<usize>,
    pub replacement: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MutationKind {
    OffByOne,
    SwappedArguments,
    FlippedGuard,
    /// `rest` for `Cons (x, rest)`, which makes an even length odd.
    DroppedConstructor,
}

impl Mutation {
    pub fn apply(&self, text: &str) -> String {
        let (before, after) = (&text[..self.place.start], &text[self.place.end..]);
        format!("{before}{}{after}", self.replacement)
    }
}

/// Every mutation of the root module, whose text is `text`.
pub fn mutations(program: &Program, text: &str) -> Vec<Mutation> {
    let mut finder = Finder {
        text,
        definition: 0,
        found: Vec::new(),
    };
    for (position, defined) in program.root.module.definitions.iter().enumerate() {
        finder.definition = position;
        (defined.tree.bindings.iter()).for_each(|binding| finder.expression(&binding.body));
    }
    finder.found
}

struct Finder<'a> {
    text: &'a str,
    definition: usize,
    found: Vec<Mutation>,
}

impl Finder<'_> {
    fn expression(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Numeral(value) => {
                for step in [Rational::ONE, Rational::MINUS_ONE] {
                    let shifted = format!("({})", value + &step);
                    self.add(MutationKind::OffByOne, range(expr.span), shifted);
                }
            }
            ExprKind::Scale(..) => {
                let shifted = format!("({} + 1)", &self.text[range(expr.span)]);
                self.add(MutationKind::OffByOne, range(expr.span), shifted);
            }
            ExprKind::For(counted) => {
                for bound in [&counted.first, &counted.last] {
                    for step in ["+", "-"] {
                        let shifted = format!("({} {step} 1)", &self.text[range(bound.span)]);
                        self.add(MutationKind::OffByOne, range(bound.span), shifted);
                    }
                }
            }
            ExprKind::Apply(_, parts) | ExprKind::Tuple(parts) => self.swap_neighbours(parts),
            ExprKind::Construct(constructor, parts) => {
                self.swap_neighbours(parts);
                let (built, _) = result_of(constructor);
                for (part, field) in parts.iter().zip(&constructor.fields) {
                    if matches!(field, Type::App(Head::Named(name), _) if name == built) {
                        let rest = format!("({})", &self.text[range(part.span)]);
                        self.add(MutationKind::DroppedConstructor, range(expr.span), rest);
                    }
                }
            }
            ExprKind::Subtract(left, right) => self.swap(left.span, right.span),
            ExprKind::If { condition, .. }
            | ExprKind::While { condition, .. }
            | ExprKind::AssertNum { condition, .. } => {
                self.condition(condition);
            }
            ExprKind::Function { cases, .. } | ExprKind::Match { cases, .. } => {
                let guards = cases.iter().filter_map(|case| case.guard.as_ref());
                guards.for_each(|guard| self.condition(guard));
            }
            _ => {}
        }
        expr.for_each_child(&mut |child| self.expression(child));
    }

    fn condition(&mut self, condition: &Condition) {
        match condition {
            Condition::Compare(left, _, right) => {
                let between = left.span.end as usize..right.span.start as usize;
                let old = self.text.get(between.clone()).unwrap_or_default();
                let sign = old.trim_matches(|c: char| c.is_whitespace() || "()".contains(c));
                for new in ["<", "<=", "=", "<>", ">=", ">"] {
                    if !sign.is_empty() && new != sign {
                        self.add(
                            MutationKind::FlippedGuard,
                            between.clone(),
                            old.replace(sign, new),
                        );
                    }
                }
            }
            Condition::And(first, second) | Condition::Or(first, second) => {
                self.condition(first);
                self.condition(second);
            }
            Condition::Not(inner) => self.condition(inner),
            Condition::Boolean(_) => {}
        }
    }

    fn swap_neighbours(&mut self, parts: &[Expr]) {
        (parts.windows(2)).for_each(|pair| self.swap(pair[0].span, pair[1].span));
    }

    fn swap(&mut self, first: Span, second: Span) {
        let (first, second) = (range(first), range(second));
        let parts = [second.clone(), first.end..second.start, first.clone()];
        if let [Some(left), Some(between), Some(right)] = parts.map(|it| self.text.get(it))
            && left != right
        {
            let swapped = format!("({left}){between}({right})");
            self.add(
                MutationKind::SwappedArguments,
                first.start..second.end,
                swapped,
            );
        }
    }

    fn add(&mut self, kind: MutationKind, place: Range<usize>, replacement: String) {
        let definition = self.definition;
        let mutation = Mutation {
            kind,
            definition,
            place,
            replacement,
        };
        // An or-pattern copies its branch.
        if !self.found.contains(&mutation) {
            self.found.push(mutation);
        }
    }
}

fn range(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}
