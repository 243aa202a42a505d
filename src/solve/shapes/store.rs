//! Types with their indices erased, as a graph with destructive binding.

use std::cell::Cell;
use std::rc::Rc;

use smallvec::SmallVec;

use crate::constraint::StepId;
use crate::constraint::tree::ScopeId;

/// A node of the [`Store`]. The first ones are the type variables of the constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub u32);

#[derive(Clone, Copy, Debug)]
pub enum Node {
    /// `generation` counts the guesses that led to this variable.
    Flexible {
        scope: ScopeId,
        generation: u16,
    },
    Rigid {
        scope: ScopeId,
    },
    Link(Term),
    App {
        symbol: Symbol,
        arguments: Slice,
        origin: StepId,
    },
}

/// A type constructor with its arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Arrow,
    Tuple(u32),
    Named {
        name: u32,
        arity: u32,
    },
    /// Any index.
    Index,
    /// An existential that hides this many types, numbered by first occurrence.
    Exists(u32),
    /// A hidden type of the existential that is `distance` binders further out.
    Hidden {
        distance: u32,
        position: u32,
    },
}

/// Consecutive terms in the store's list of arguments.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slice {
    first: u32,
    count: u32,
}

pub type Terms = SmallVec<[Term; 4]>;

#[derive(Clone, Debug, Default)]
pub struct Store {
    nodes: Vec<Node>,
    lists: Vec<Term>,
    /// Grows with every binding of a variable.
    pub version: u64,
    /// How often nodes have been looked at, in this store and in all its copies.
    visits: Rc<Cell<usize>>,
}

impl Symbol {
    pub fn arity(self) -> usize {
        match self {
            Symbol::Arrow => 2,
            Symbol::Tuple(arity) | Symbol::Named { arity, .. } => arity as usize,
            Symbol::Exists(_) => 1,
            Symbol::Index | Symbol::Hidden { .. } => 0,
        }
    }
}

impl Store {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn note_visits(&self, count: usize) {
        self.visits.set(self.visits.get() + count);
    }

    /// The visits since this was last asked.
    pub fn take_visits(&self) -> usize {
        self.visits.take()
    }

    pub fn add(&mut self, node: Node) -> Term {
        self.nodes.push(node);
        Term(self.nodes.len() as u32 - 1)
    }

    pub fn flexible(&mut self, scope: ScopeId) -> Term {
        self.add(Node::Flexible {
            scope,
            generation: 0,
        })
    }

    pub fn app(&mut self, symbol: Symbol, arguments: &[Term], origin: StepId) -> Term {
        let arguments = self.keep(arguments);
        self.add(Node::App {
            symbol,
            arguments,
            origin,
        })
    }

    pub fn keep(&mut self, terms: &[Term]) -> Slice {
        let first = self.lists.len() as u32;
        self.lists.extend_from_slice(terms);
        Slice {
            first,
            count: terms.len() as u32,
        }
    }

    pub fn list(&self, slice: Slice) -> &[Term] {
        &self.lists[slice.first as usize..][..slice.count as usize]
    }

    pub fn node(&self, term: Term) -> Node {
        self.nodes[term.0 as usize]
    }

    pub fn set(&mut self, term: Term, node: Node) {
        self.nodes[term.0 as usize] = node;
    }

    /// The end of the chain of links.
    pub fn find(&self, mut term: Term) -> Term {
        while let Node::Link(next) = self.node(term) {
            term = next;
        }
        term
    }

    /// [`Self::find`], which also shortens the chain.
    pub fn compress(&mut self, mut term: Term) -> Term {
        let root = self.find(term);
        while let Node::Link(next) = self.node(term) {
            self.set(term, Node::Link(root));
            term = next;
        }
        root
    }

    pub fn symbol(&self, term: Term) -> Option<Symbol> {
        match self.node(term) {
            Node::App { symbol, .. } => Some(symbol),
            _ => None,
        }
    }

    /// The arguments of a term that is no link; none for a variable.
    pub fn arguments(&self, term: Term) -> Terms {
        self.note_visits(1);
        match self.node(term) {
            Node::App { arguments, .. } => self.list(arguments).into(),
            _ => Terms::new(),
        }
    }

    pub fn is_flexible(&self, term: Term) -> bool {
        matches!(self.node(term), Node::Flexible { .. })
    }

    /// The scope of a variable.
    pub fn scope(&self, term: Term) -> Option<ScopeId> {
        match self.node(term) {
            Node::Flexible { scope, .. } | Node::Rigid { scope } => Some(scope),
            _ => None,
        }
    }
}
