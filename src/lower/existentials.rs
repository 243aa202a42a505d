//! Decides which results are existential, and which tail expressions are packed into them.
//!
//! A result is existential if
//!
//! - it is that of an `efunction`, an `ematch` or an `eif`;
//! - it is a quotient: no linear term equals `(lo + hi) / 2`, so only a postcondition describes it;
//! - the annotation of its binding says so;
//! - it is one name of a top-level pattern, and has something hidden in its type; or
//! - the caller of [`lower`](super::lower) lists its function.

use rustc_hash::FxHashSet;

use super::core::{Site, Statement};
use super::{Environment, effects, projection};
use crate::logic::{Head, Type};
use crate::resolve::tree::{
    Binding, Case, Definition, Expr, ExprKind, LocalId, NodeId, PatternKind,
};

/// Where an expression stands, as far as packing goes.
#[derive(Clone, Copy)]
pub(super) enum Position {
    Plain,
    /// In tail position under an existential form. A plain `match` or `if` is packed as a whole.
    UnderForm(NodeId),
    /// In tail position in a binding whose result is existential, once it has this many more
    /// arguments. Every branch is packed by itself.
    UnderBinding {
        site: NodeId,
        arguments: usize,
    },
}

/// Where a binding is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    Top,
    Local,
}

/// The decisions for one definition.
pub(super) struct Existentials<'a> {
    definition: &'a Definition,
    environment: &'a Environment<'a>,
    packed_results: &'a [LocalId],
    /// The locals that are bound to arithmetic with a division in it.
    quotients: FxHashSet<LocalId>,
    /// Each function that returns a quotient, and each `match` and `if` on the way there.
    dividing: FxHashSet<NodeId>,
}

impl<'a> Existentials<'a> {
    pub fn of(
        definition: &'a Definition,
        environment: &'a Environment<'a>,
        packed_results: &'a [LocalId],
    ) -> Self {
        let mut existentials = Existentials {
            definition,
            environment,
            packed_results,
            quotients: FxHashSet::default(),
            dividing: FxHashSet::default(),
        };
        for root in definition.roots() {
            existentials.find_quotients(root);
        }
        existentials
    }

    /// The position of the binding's body, and a statement to put before it that tells the
    /// recursive calls of an existential result.
    pub fn of_binding(&self, binding: &Binding, level: Level) -> (Option<Statement>, Position) {
        let body = &binding.body;
        let is_projection = level == Level::Top && self.definition.projection;
        if self.packed_results.contains(&binding.local)
            || is_annotated_existential(binding)
            || is_projection && projection::reveals_hidden(body, self.environment)
        {
            let (site, arguments) = (site_at(body), effects::arity(body));
            let position = Position::UnderBinding {
                site: site.node,
                arguments,
            };
            return (Some(Statement::Existential { site, arguments }), position);
        }
        let may_recur = level == Level::Local || self.definition.recursive;
        let first = may_recur.then(|| self.first_site(body)).flatten();
        let statement = first.map(|(site, arguments)| Statement::Existential { site, arguments });
        (statement, Position::Plain)
    }

    /// For a function, a `match` or an `if`: the site that it is, if it is one, and the position
    /// of its branches.
    pub fn of_branches(&self, expr: &Expr, position: Position) -> (Option<Site>, Position) {
        match position {
            Position::Plain
                if self.is_existential(expr) && !self.leaves_to_inner_function(expr) =>
            {
                (Some(site_at(expr)), Position::UnderForm(expr.id))
            }
            Position::Plain | Position::UnderForm(_) => (None, position),
            Position::UnderBinding { site, arguments } => {
                let arguments = arguments.saturating_sub(1);
                (None, Position::UnderBinding { site, arguments })
            }
        }
    }

    /// The site into which the expression is packed as a whole, if it is.
    pub fn packs(&self, expr: &Expr, position: Position) -> Option<NodeId> {
        let (site, every_branch) = match position {
            Position::UnderForm(site) => (site, false),
            Position::UnderBinding { site, arguments: 0 } => (site, true),
            Position::Plain | Position::UnderBinding { .. } => return None,
        };
        match Ending::of(expr) {
            Ending::Value | Ending::Function(_) => Some(site),
            Ending::Cases(_) | Ending::Arms(_) => {
                (!every_branch && !self.is_existential(expr)).then_some(site)
            }
            Ending::Rest(_) | Ending::Never => None,
        }
    }

    fn is_existential(&self, expr: &Expr) -> bool {
        is_written_existential(expr) || self.dividing.contains(&expr.id)
    }

    /// Whether a branch returns a function whose own result is existential. The outer `efunction`
    /// then only takes one more argument, and the inner existential serves both.
    fn leaves_to_inner_function(&self, expr: &Expr) -> bool {
        tails(expr).any(|tail| match Ending::of(tail) {
            Ending::Function(_) => self.first_site(tail).is_some(),
            Ending::Value
            | Ending::Never
            | Ending::Rest(_)
            | Ending::Cases(_)
            | Ending::Arms(_) => self.leaves_to_inner_function(tail),
        })
    }

    /// The form that makes the expression's result existential, and after how many arguments.
    fn first_site(&self, expr: &Expr) -> Option<(Site, usize)> {
        let arguments = usize::from(matches!(expr.kind, ExprKind::Function { .. }));
        let existential = self.is_existential(expr);
        match tails(expr).find_map(|tail| self.first_site(tail)) {
            Some((site, more)) if more > 0 || !existential => Some((site, arguments + more)),
            Some(_) | None => existential.then(|| (site_at(expr), arguments)),
        }
    }

    fn find_quotients(&mut self, expr: &Expr) {
        if let ExprKind::Let { pattern, value, .. } = &expr.kind
            && let PatternKind::Bind(local) = pattern.kind
            && self.is_quotient(value)
        {
            self.quotients.insert(local);
        }
        expr.for_each_child(&mut |child| self.find_quotients(child));
        if matches!(expr.kind, ExprKind::Function { .. }) {
            self.mark_if_dividing(expr);
        }
    }

    /// Marks the form if a branch returns a quotient that nothing packs yet, and tells if so.
    fn mark_if_dividing(&mut self, form: &Expr) -> bool {
        let found = tails(form).fold(false, |found, tail| self.returns_quotient(tail) | found);
        if found {
            self.dividing.insert(form.id);
        }
        found
    }

    fn returns_quotient(&mut self, tail: &Expr) -> bool {
        match Ending::of(tail) {
            Ending::Value => self.is_quotient(tail),
            Ending::Never | Ending::Function(_) => false,
            Ending::Rest(rest) => self.returns_quotient(rest),
            Ending::Cases(_) | Ending::Arms(_) => {
                self.mark_if_dividing(tail) && !is_written_existential(tail)
            }
        }
    }

    fn is_quotient(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Divide(..) => true,
            ExprKind::Local(local) => self.quotients.contains(local),
            ExprKind::Add(left, right) | ExprKind::Subtract(left, right) => {
                self.is_quotient(left) || self.is_quotient(right)
            }
            ExprKind::Scale(_, operand) => self.is_quotient(operand),
            ExprKind::Tuple(parts) => parts.iter().any(|part| self.is_quotient(part)),
            _ => false,
        }
    }
}

/// Where an expression gets its value, or its result, from.
enum Ending<'e> {
    /// It computes it itself.
    Value,
    /// It does not return.
    Never,
    /// From what follows its first statement.
    Rest(&'e Expr),
    Function(&'e [Case]),
    Cases(&'e [Case]),
    Arms([&'e Expr; 2]),
}

impl<'e> Ending<'e> {
    fn of(expr: &'e Expr) -> Self {
        match &expr.kind {
            ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Numeral(_)
            | ExprKind::Literal(_)
            | ExprKind::Construct(..)
            | ExprKind::Apply(..)
            | ExprKind::Tuple(_)
            | ExprKind::Add(..)
            | ExprKind::Subtract(..)
            | ExprKind::Nonlinear(..)
            | ExprKind::Scale(..)
            | ExprKind::For(_)
            | ExprKind::While { .. }
            | ExprKind::Try(_)
            | ExprKind::Field(_)
            | ExprKind::Divide(..) => Ending::Value,
            ExprKind::AssertFalse | ExprKind::Failure(_) => Ending::Never,
            ExprKind::Let { body: rest, .. }
            | ExprKind::LetRec { body: rest, .. }
            | ExprKind::AssertNum { rest, .. }
            | ExprKind::AssertType { rest, .. } => Ending::Rest(rest),
            ExprKind::Function { cases, .. } => Ending::Function(cases),
            ExprKind::Match { cases, .. } => Ending::Cases(cases),
            ExprKind::If {
                then, otherwise, ..
            } => Ending::Arms([then, otherwise]),
        }
    }
}

/// The expressions directly inside `expr` that give its value, or its result.
fn tails(expr: &Expr) -> impl Iterator<Item = &Expr> {
    let (cases, others): (&[Case], _) = match Ending::of(expr) {
        Ending::Value | Ending::Never => (&[], [None, None]),
        Ending::Rest(rest) => (&[], [Some(rest), None]),
        Ending::Function(cases) | Ending::Cases(cases) => (cases, [None, None]),
        Ending::Arms(arms) => (&[], arms.map(Some)),
    };
    let bodies = cases.iter().map(|case| &case.body);
    bodies.chain(others.into_iter().flatten())
}

fn site_at(expr: &Expr) -> Site {
    Site {
        node: expr.id,
        span: expr.span,
    }
}

fn is_written_existential(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Function { existential, .. }
        | ExprKind::Match { existential, .. }
        | ExprKind::If { existential, .. } if existential
    )
}

/// Whether the annotation says that a function, once it has its parameters, gives an existential.
fn is_annotated_existential(binding: &Binding) -> bool {
    let Some(annotation) = &binding.annotation else {
        return false;
    };
    let mut result = &annotation.scheme.body;
    for _ in 0..effects::arity(&binding.body) {
        let Type::App(Head::Arrow, parts) = result else {
            return false;
        };
        result = &parts[1];
    }
    matches!(result, Type::Exists(_))
}
