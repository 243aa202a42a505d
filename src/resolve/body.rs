//! The state of resolving one definition: its nodes, its locals and what it mentions.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Scope;
use super::tree::{Constructor, Expr, ExprKind, GlobalId, Local, LocalId, NodeId, Stated};
use crate::diagnostic::Span;
use crate::syntax::ast::{self, Name};

pub(super) struct Body<'s, 'a, 't> {
    pub scope: &'s mut Scope<'a>,
    pub locals: Vec<Local>,
    pub node_count: u32,
    pub uses: Vec<GlobalId>,
    pub constructors: Vec<Arc<Constructor>>,
    /// While above zero, new nodes are copies and count towards `copied`.
    pub copying: usize,
    pub copied: usize,
    pub reported_limit: bool,
    pub stated: Vec<Stated>,
    /// How many elements its lists and arrays have spelt out.
    pub elements: usize,
    pub visible: FxHashMap<&'t str, LocalId>,
    /// Each name in scope, with what it hid.
    trail: Vec<(&'t str, Option<LocalId>)>,
    seen_uses: FxHashSet<GlobalId>,
    seen_constructors: FxHashSet<*const Constructor>,
}

impl<'s, 'a, 't> Body<'s, 'a, 't> {
    pub fn new(scope: &'s mut Scope<'a>) -> Self {
        Body {
            scope,
            locals: Vec::new(),
            node_count: 0,
            uses: Vec::new(),
            constructors: Vec::new(),
            copying: 0,
            copied: 0,
            reported_limit: false,
            stated: Vec::new(),
            elements: 0,
            visible: FxHashMap::default(),
            trail: Vec::new(),
            seen_uses: FxHashSet::default(),
            seen_constructors: FxHashSet::default(),
        }
    }

    pub fn next_node(&mut self) -> NodeId {
        self.copied += usize::from(self.copying > 0);
        self.node_count += 1;
        NodeId(self.node_count - 1)
    }

    pub fn node(&mut self, span: Span, kind: ExprKind) -> Expr {
        let id = self.next_node();
        Expr { id, span, kind }
    }

    /// A local that no name in the source refers to yet.
    pub fn new_local(&mut self, name: Arc<str>, span: Span) -> LocalId {
        self.scope.check_definable(&name, span);
        self.locals.push(Local { name, span });
        LocalId(self.locals.len() as u32 - 1)
    }

    pub fn expose(&mut self, name: &'t Name, local: LocalId) {
        let hidden = self.visible.insert(&name.text, local);
        self.trail.push((&name.text, hidden));
    }

    pub fn bind(&mut self, name: &'t Name) -> LocalId {
        let local = self.new_local(name.text.clone(), name.span);
        self.expose(name, local);
        local
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn unbind_to(&mut self, mark: usize) {
        for (name, hidden) in self.trail.drain(mark..).rev() {
            match hidden {
                Some(local) => self.visible.insert(name, local),
                None => self.visible.remove(name),
            };
        }
    }

    pub fn local(&self, name: &str) -> Option<LocalId> {
        self.visible.get(name).copied()
    }

    pub fn global(&mut self, id: GlobalId) -> ExprKind {
        if self.seen_uses.insert(id) {
            self.uses.push(id);
        }
        ExprKind::Global(id)
    }

    pub fn constructor(&mut self, path: &ast::Path) -> Option<Arc<Constructor>> {
        let constructor = self.scope.constructor(path)?;
        self.mention(&constructor);
        Some(constructor)
    }

    pub fn mention(&mut self, constructor: &Arc<Constructor>) {
        if self.seen_constructors.insert(Arc::as_ptr(constructor)) {
            self.constructors.push(constructor.clone());
        }
    }
}
