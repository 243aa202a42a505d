//! A program as control-flow graphs over global variables (section 1 of the paper).

use super::term::{Operator, TermId};
use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProcedureId(pub usize);

/// A node of a control-flow graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point(pub u32);

#[derive(Default)]
pub struct Program<'text> {
    pub variables: Vec<Declaration<'text>>,
    pub operators: Vec<&'text str>,
    pub procedures: Vec<Procedure<'text>>,
    pub assertions: Vec<Assertion>,
    /// The edges into each point. After [`Program::prune`], only those that some run takes.
    incoming: Vec<Vec<Edge>>,
}

pub struct Declaration<'text> {
    pub name: &'text str,
    pub span: Span,
}

pub struct Procedure<'text> {
    pub name: &'text str,
    pub span: Span,
    pub entry: Point,
    pub exit: Point,
    /// Each statement with the point before it, in the order of the source.
    pub statements: Vec<(Span, Point)>,
}

#[derive(Clone, Copy, Debug)]
pub enum Edge {
    /// Into the entry of `main`, with every variable unknown.
    Start,
    /// From the point before a call into the entry of the procedure called.
    Enter(Point),
    Skip(Point),
    Assign(Point, Assignment),
    /// From the point before a call to the point after it.
    Call(Point, ProcedureId),
}

#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    pub target: Variable,
    pub value: Value,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Value {
    Unknown,
    Ground(TermId),
    /// A template with the variable that fills its holes.
    Applied(TermId, Variable),
}

pub struct Assertion {
    pub point: Point,
    pub left: Pattern,
    pub right: Pattern,
    pub span: Span,
}

/// A term over any number of variables.
pub enum Pattern {
    Variable(Variable),
    Apply(Operator, Vec<Pattern>),
}

impl Point {
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Program<'_> {
    pub fn add_point(&mut self) -> Point {
        self.incoming.push(Vec::new());
        Point(self.incoming.len() as u32 - 1)
    }

    pub fn add_edge(&mut self, edge: Edge, to: Point) {
        self.incoming[to.index()].push(edge);
    }

    pub fn incoming(&self, point: Point) -> &[Edge] {
        &self.incoming[point.index()]
    }

    pub fn is_reachable(&self, point: Point) -> bool {
        !self.incoming(point).is_empty()
    }

    pub fn assignments(&self) -> impl Iterator<Item = &Assignment> {
        let edges = self.incoming.iter().flatten();
        edges.filter_map(|edge| match edge {
            Edge::Assign(_, assignment) => Some(assignment),
            _ => None,
        })
    }

    /// Removes the edges that no run takes: those of procedures that are never
    /// called, and those after a call that never returns. Weakest preconditions
    /// are exact only without them.
    pub fn prune(&mut self) {
        let procedures = &self.procedures;
        let needs = |edge: &Edge| match *edge {
            Edge::Start => [None, None],
            Edge::Enter(from) | Edge::Skip(from) | Edge::Assign(from, _) => [Some(from), None],
            Edge::Call(from, callee) => [Some(from), Some(procedures[callee.0].exit)],
        };
        let is_taken = |edge: &Edge, reached: &[bool]| {
            let mut points = needs(edge).into_iter().flatten();
            points.all(|point| reached[point.index()])
        };

        let mut waiting = vec![Vec::new(); self.incoming.len()];
        let mut to_try = Vec::new();
        for (to, edges) in self.incoming.iter().enumerate() {
            for edge in edges {
                to_try.push((edge, to));
                for point in needs(edge).into_iter().flatten() {
                    waiting[point.index()].push((edge, to));
                }
            }
        }
        let mut reached = vec![false; self.incoming.len()];
        while let Some((edge, to)) = to_try.pop() {
            if is_taken(edge, &reached) {
                reached[to] = true;
                to_try.append(&mut waiting[to]);
            }
        }
        for edges in &mut self.incoming {
            edges.retain(|edge| is_taken(edge, &reached));
        }
    }
}
