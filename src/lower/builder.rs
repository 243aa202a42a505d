//! The state of lowering: the block under construction, and the names given out so far.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::core::{
    Absurdity, Block, Case, Checkpoint, Pattern, Quantity, Statement, Temporary, Term, TermKind,
    Version,
};
use super::existentials::Existentials;
use super::slots::{Ghosts, Prologue};
use super::tracking::Tracking;
use super::variables::variables;
use super::view::{Root, Views};
use super::writes::Writers;
use super::{Environment, Findings};
use crate::diagnostic::Span;
use crate::logic::NumVar;
use crate::resolve::tree::{Constructor, Definition, Expr, ExprKind, LocalId, NodeId};

pub(super) struct Builder<'a> {
    pub definition: &'a Definition,
    pub environment: &'a Environment<'a>,
    pub existentials: Existentials<'a>,
    pub temporaries: Vec<Term>,
    pub too_large: Option<Span>,
    /// Those of the definition, and then those that it does not spell out.
    pub node_count: u32,
    pub local_count: u32,
    /// How many parameters each local function takes.
    pub arities: FxHashMap<LocalId, usize>,
    pub structural: &'a [NodeId],
    /// The steps of `for` loops, which OCaml never takes past the bound.
    pub counters: Vec<NodeId>,
    /// The cells that are variables.
    pub variables: FxHashSet<LocalId>,
    /// Each variable in scope with the locals that have stood for it, the present one last.
    pub versions: Vec<(LocalId, LocalId)>,
    pub names: Vec<Version>,
    /// The locals whose immutable fields are opened where they are bound.
    pub projected: FxHashMap<LocalId, Arc<Constructor>>,
    /// The local for each of those fields, by its position.
    pub fields: FxHashMap<(LocalId, usize), LocalId>,
    /// The handlers around this point that are sent the variables after each write.
    pub watchers: Vec<Meeting>,
    /// Those that are sent what a `raise` carries.
    pub catchers: Vec<(Arc<Constructor>, Meeting)>,
    pub tracking: Option<&'a Tracking>,
    pub writers: Writers<'a>,
    pub views: Views,
    /// The operands that have been computed ahead of their operation.
    pub hoisted: Vec<(NodeId, LocalId)>,
    pub ghosts: FxHashMap<LocalId, Rc<Ghosts>>,
    /// For the functions that are about to be lowered.
    pub prologues: FxHashMap<NodeId, Prologue>,
    /// The assignments that leave the invariant to a later one.
    pub continued: FxHashSet<NodeId>,
    pub checkpoints: Vec<Checkpoint>,
    /// The operands of each product and quotient of the definition.
    pub nonlinear: Vec<[&'a Expr; 2]>,
    /// The products in scope, once for each factor that has a name.
    pub products: Vec<Product>,
    /// Where the innermost statement starts.
    pub place: u32,
    /// Those of the unfinished blocks, the innermost last.
    statements: Vec<Statement>,
    quantities: u32,
}

/// `value` is `factor * other`.
#[derive(Clone, Copy)]
pub(super) struct Product {
    pub factor: Root,
    pub other: LocalId,
    pub value: LocalId,
}

/// A place where these variables arrive from several others.
#[derive(Clone)]
pub(super) struct Meeting {
    pub local: LocalId,
    pub cells: Vec<LocalId>,
}

impl<'a> Builder<'a> {
    pub fn new(
        definition: &'a Definition,
        environment: &'a Environment<'a>,
        findings: &'a Findings,
    ) -> Self {
        Builder {
            definition,
            environment,
            existentials: Existentials::of(definition, environment, &findings.packed_results),
            structural: &findings.structural,
            counters: Vec::new(),
            variables: variables(definition, environment),
            versions: Vec::new(),
            names: Vec::new(),
            projected: projected(definition),
            fields: FxHashMap::default(),
            watchers: Vec::new(),
            catchers: Vec::new(),
            tracking: findings.tracking.as_ref(),
            writers: Writers::new(definition, environment, findings.tracking.as_ref()),
            views: Views::default(),
            hoisted: Vec::new(),
            ghosts: FxHashMap::default(),
            prologues: FxHashMap::default(),
            continued: FxHashSet::default(),
            checkpoints: Vec::new(),
            nonlinear: nonlinear_operands(definition),
            products: Vec::new(),
            place: 0,
            temporaries: Vec::new(),
            too_large: None,
            node_count: definition.node_count,
            local_count: definition.locals.len() as u32,
            arities: FxHashMap::default(),
            statements: Vec::new(),
            quantities: 0,
        }
    }

    /// Adds a statement to the innermost block.
    pub fn emit(&mut self, statement: Statement) {
        self.statements.push(statement);
    }

    /// The statements that `build` emits, kept apart from the block around, and what it returns.
    pub fn collect<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> (Vec<Statement>, T) {
        let start = self.statements.len();
        let built = build(self);
        (self.statements.drain(start..).collect(), built)
    }

    pub fn block(&mut self, span: Span, build: impl FnOnce(&mut Self) -> Term) -> Block {
        let (statements, result) = self.scoped(|this| this.collect(build));
        Block {
            span,
            statements,
            result,
        }
    }

    /// Runs `build`, and then takes what it has bound out of scope.
    pub fn scoped<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let (versions, hoisted) = (self.versions.len(), self.hoisted.len());
        let Views { all, roots, hidden } = &self.views;
        let (all, roots, hidden) = (all.len(), roots.len(), hidden.len());
        let (place, products) = (self.place, self.products.len());
        let built = build(self);
        self.place = place;
        self.products.truncate(products);
        self.versions.truncate(versions);
        self.hoisted.truncate(hoisted);
        self.views.all.truncate(all);
        self.views.roots.truncate(roots);
        self.views.hidden.truncate(hidden);
        built
    }

    /// A function of these parameters that the source does not have.
    pub fn curried(&mut self, parameters: Vec<Pattern>, body: Block, span: Span) -> Block {
        parameters.into_iter().rfold(body, |body, pattern| {
            let case = Case {
                pattern,
                entry: Vec::new(),
                absurdity: Absurdity::None,
                body,
            };
            let function = TermKind::Function {
                cases: vec![case],
                existential: false,
            };
            self.block(span, |this| this.unwritten(span, function))
        })
    }

    /// Computes the term here, by [`Statement::Let`] or [`Statement::Open`].
    pub fn name(&mut self, term: Term, statement: fn(Temporary) -> Statement) -> Temporary {
        let temporary = Temporary(self.temporaries.len() as u32);
        self.temporaries.push(term);
        self.emit(statement(temporary));
        temporary
    }

    /// A term that the source does not have.
    pub fn unwritten(&mut self, span: Span, kind: TermKind) -> Term {
        let node = NodeId(self.node_count);
        self.node_count += 1;
        Term { node, span, kind }
    }

    /// Computes and names a term that the source does not have.
    pub fn computed(&mut self, span: Span, kind: TermKind) -> Temporary {
        let term = self.unwritten(span, kind);
        self.name(term, Statement::Let)
    }

    pub fn new_local(&mut self) -> LocalId {
        self.local_count += 1;
        LocalId(self.local_count - 1)
    }

    pub fn new_quantity(&mut self) -> Quantity {
        self.quantities += 1;
        NumVar(self.quantities - 1)
    }
}

impl Term {
    pub(super) fn of(source: &Expr, kind: TermKind) -> Term {
        Term {
            node: source.id,
            span: source.span,
            kind,
        }
    }
}

/// The locals of which the definition reads an immutable field, each with its type.
fn projected(definition: &Definition) -> FxHashMap<LocalId, Arc<Constructor>> {
    fn visit(expr: &Expr, found: &mut FxHashMap<LocalId, Arc<Constructor>>) {
        if let ExprKind::Field(field) = &expr.kind
            && let (ExprKind::Local(local), false) = (&field.record.kind, field.is_mutable())
        {
            found.insert(*local, field.constructor.clone());
        }
        expr.for_each_child(&mut |child| visit(child, found));
    }
    let mut found = FxHashMap::default();
    definition.roots().for_each(|it| visit(it, &mut found));
    found
}

fn nonlinear_operands(definition: &Definition) -> Vec<[&Expr; 2]> {
    let (mut found, mut pending) = (Vec::new(), Vec::from_iter(definition.roots()));
    while let Some(expr) = pending.pop() {
        if let ExprKind::Nonlinear(left, _, right) = &expr.kind {
            found.push([&**left, &**right]);
        }
        expr.for_each_child(&mut |child| pending.push(child));
    }
    found
}
