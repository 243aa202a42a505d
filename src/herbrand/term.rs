//! Shared terms: equal terms have equal ids, and a term costs as much as it has
//! distinct subterms.
//!
//! A *template* is a term with at least one hole, `•`. Terms grow far deeper than
//! the source is nested, so nothing here recurses.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::budget::{Bounded, Budget};

/// A term. Its arguments have smaller ids than it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(u32);

/// An operator or constant of the program. Each has one arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operator(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Hole,
    /// A constant that the program cannot name.
    Fresh(u8),
    Operator(Operator),
}

pub type Arguments = SmallVec<[TermId; 4]>;

/// All terms of one run, with the budget that work on them is charged to.
pub struct Terms {
    pub budget: Budget,
    nodes: Vec<Node>,
    ids: FxHashMap<(Head, Arguments), TermId>,
    /// The results of [`Terms::apply`]. Templates grow at the top, one step at a time,
    /// so most of the next one has been applied before.
    applications: FxHashMap<(TermId, TermId), TermId>,
}

impl TermId {
    pub const HOLE: TermId = TermId(0);
    /// Two constants outside the program. What holds of both holds of any value.
    pub const UNKNOWNS: [TermId; 2] = [TermId(1), TermId(2)];

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn from_index(index: usize) -> TermId {
        TermId(index as u32)
    }
}

impl Terms {
    pub fn new(budget: Budget) -> Self {
        let mut terms = Terms {
            budget,
            nodes: Vec::new(),
            ids: FxHashMap::default(),
            applications: FxHashMap::default(),
        };
        for head in [Head::Hole, Head::Fresh(0), Head::Fresh(1)] {
            terms.make(head, Arguments::new());
        }
        terms
    }

    pub fn make(&mut self, head: Head, arguments: Arguments) -> TermId {
        let nodes = &mut self.nodes;
        let entry = self.ids.entry((head, arguments));
        *entry.or_insert_with_key(|(_, arguments)| {
            let below = || arguments.iter().map(|argument| &nodes[argument.index()]);
            let node = Node {
                head,
                arguments: arguments.clone(),
                depth: below().map(|node| node.depth + 1).max().unwrap_or(0),
                size: below().fold(1, |size: u32, node| size.saturating_add(node.size)),
                is_template: head == Head::Hole || below().any(|node| node.is_template),
            };
            nodes.push(node);
            TermId::from_index(nodes.len() - 1)
        })
    }

    pub fn head(&self, term: TermId) -> Head {
        self.nodes[term.index()].head
    }

    pub fn arguments(&self, term: TermId) -> &[TermId] {
        &self.nodes[term.index()].arguments
    }

    /// The number of symbols when written out, or `u32::MAX` if there are more.
    pub fn size(&self, term: TermId) -> u32 {
        self.nodes[term.index()].size
    }

    pub fn is_template(&self, term: TermId) -> bool {
        self.nodes[term.index()].is_template
    }

    /// `template[filling/•]`.
    pub fn apply(&mut self, template: TermId, filling: TermId) -> Bounded<TermId> {
        let known = |terms: &Terms, part| match (part, filling) {
            (TermId::HOLE, _) => Some(filling),
            (_, TermId::HOLE) => Some(part),
            _ if !terms.is_template(part) => Some(part),
            _ => terms.applications.get(&(part, filling)).copied(),
        };
        if let Some(result) = known(self, template) {
            return Ok(result);
        }
        let result = self.rewrite(template, known)?;
        self.applications.insert((template, filling), result);
        Ok(result)
    }

    /// `term` with a hole for every occurrence of `part`.
    pub fn cut_out(&mut self, term: TermId, part: TermId) -> Bounded<TermId> {
        self.rewrite(term, |terms, subterm| {
            if subterm == part {
                Some(TermId::HOLE)
            } else {
                (terms.depth(subterm) <= terms.depth(part)).then_some(subterm)
            }
        })
    }

    /// The template `r` with `r parts[i] = wholes[i]` for both `i`. The parts must
    /// differ, so that there is at most one (bottom cancellation).
    pub fn common_template(
        &mut self,
        wholes: [TermId; 2],
        parts: [TermId; 2],
    ) -> Bounded<Option<TermId>> {
        let template = self.build(wholes, |terms, pair @ [first, second]| {
            if pair == parts {
                Plan::Ready(TermId::HOLE)
            } else if first == second {
                Plan::Ready(first)
            } else if terms.head(first) != terms.head(second)
                || terms.depth(first) <= terms.depth(parts[0])
            {
                Plan::Impossible
            } else {
                let pairs = terms.arguments(first).iter().zip(terms.arguments(second));
                Plan::Combine(terms.head(first), pairs.map(|(&a, &b)| [a, b]).collect())
            }
        })?;
        Ok(template.filter(|&template| self.is_template(template)))
    }

    fn depth(&self, term: TermId) -> u32 {
        self.nodes[term.index()].depth
    }

    /// Replaces the outermost subterms for which `replacement` has an answer.
    fn rewrite(
        &mut self,
        term: TermId,
        replacement: impl Fn(&Terms, TermId) -> Option<TermId>,
    ) -> Bounded<TermId> {
        let rewritten = self.build(term, |terms, subterm| match replacement(terms, subterm) {
            Some(new) => Plan::Ready(new),
            None => Plan::Combine(terms.head(subterm), terms.arguments(subterm).into()),
        })?;
        Ok(rewritten.unwrap_or(term))
    }

    /// Builds a term from the top down, asking `plan` once about each distinct task.
    fn build<Task: Copy + Eq + Hash>(
        &mut self,
        root: Task,
        plan: impl Fn(&Terms, Task) -> Plan<Task>,
    ) -> Bounded<Option<TermId>> {
        let mut built: FxHashMap<Task, TermId> = FxHashMap::default();
        let mut stack = vec![(root, None)];
        while let Some((task, planned)) = stack.pop() {
            self.budget.spend(1)?;
            match planned {
                Some((head, tasks)) => {
                    let tasks: SmallVec<[Task; 4]> = tasks;
                    self.budget.spend(NODE_STEPS + tasks.len())?;
                    let arguments = tasks.iter().map(|task| built[task]).collect();
                    built.insert(task, self.make(head, arguments));
                }
                None if built.contains_key(&task) => {}
                None => match plan(self, task) {
                    Plan::Impossible => return Ok(None),
                    Plan::Ready(term) => {
                        built.insert(task, term);
                    }
                    Plan::Combine(head, tasks) => {
                        stack.push((task, Some((head, tasks.clone()))));
                        stack.extend(tasks.into_iter().map(|task| (task, None)));
                    }
                },
            }
        }
        Ok(built.get(&root).copied())
    }
}

/// The price of building one node.
const NODE_STEPS: usize = 28;

struct Node {
    head: Head,
    arguments: Arguments,
    depth: u32,
    size: u32,
    is_template: bool,
}

enum Plan<Task> {
    Ready(TermId),
    Combine(Head, SmallVec<[Task; 4]>),
    Impossible,
}
