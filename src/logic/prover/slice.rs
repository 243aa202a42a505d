//! Finding the facts that are connected to a query, in time proportional to their number.

use super::context::Context;
use crate::logic::NumVar;

/// Facts that share variables with each other and with no other fact.
#[derive(Clone, Default)]
pub struct Slice {
    /// Nearest to the start of the walk first, as are the other two lists.
    pub facts: Vec<usize>,
    /// Those of the facts that are clauses.
    pub clauses: Vec<usize>,
    pub vars: Vec<NumVar>,
}

/// Which facts mention which variables. It is brought up to date only when a slice is needed.
#[derive(Clone, Default)]
pub struct Graph {
    /// By position in the context.
    variables: Vec<VariableNode>,
    facts: Vec<FactNode>,
    /// Grouped by fact, and linked by variable.
    mentions: Vec<Mention>,
    walk: u64,
}

#[derive(Clone, Default)]
struct VariableNode {
    last_mention: Option<usize>,
    seen_in: u64,
}

#[derive(Clone)]
struct FactNode {
    mentions: std::ops::Range<usize>,
    seen_in: u64,
}

#[derive(Clone)]
struct Mention {
    name: NumVar,
    variable: usize,
    fact: usize,
    previous: Option<usize>,
}

impl Graph {
    /// Starts a walk, in which each fact belongs to at most one slice.
    pub fn begin_walk(&mut self, context: &Context) {
        self.walk += 1;
        self.variables
            .resize_with(context.variable_count(), VariableNode::default);
        for fact in self.facts.len()..context.facts.len() {
            let start = self.mentions.len();
            for name in context.facts[fact].atom.vars() {
                if let Some(variable) = context.position(name) {
                    let previous = self.variables[variable]
                        .last_mention
                        .replace(self.mentions.len());
                    self.mentions.push(Mention {
                        name,
                        variable,
                        fact,
                        previous,
                    });
                }
            }
            self.facts.push(FactNode {
                mentions: start..self.mentions.len(),
                seen_in: 0,
            });
        }
    }

    /// Fills `slice` from a fact. False if the fact is in an earlier slice of this walk.
    pub fn slice_from(&mut self, start: usize, context: &Context, slice: &mut Slice) -> bool {
        slice.facts.clear();
        slice.clauses.clear();
        slice.vars.clear();
        self.visit(start, slice);
        let mut next = 0;
        while let Some(&fact) = slice.facts.get(next) {
            next += 1;
            if !context.facts[fact].literals.is_empty() {
                slice.clauses.push(fact);
            }
            for mention in self.facts[fact].mentions.clone() {
                let variable = &mut self.variables[self.mentions[mention].variable];
                if std::mem::replace(&mut variable.seen_in, self.walk) == self.walk {
                    continue;
                }
                slice.vars.push(self.mentions[mention].name);
                let mut link = variable.last_mention;
                while let Some(other) = link {
                    link = self.mentions[other].previous;
                    self.visit(self.mentions[other].fact, slice);
                }
            }
        }
        next > 0
    }

    /// Forgets the facts from `count` on.
    pub fn truncate(&mut self, count: usize) {
        let Some(first) = self.facts.get(count) else {
            return;
        };
        for mention in self.mentions.drain(first.mentions.start..).rev() {
            self.variables[mention.variable].last_mention = mention.previous;
        }
        self.facts.truncate(count);
    }

    fn visit(&mut self, fact: usize, slice: &mut Slice) {
        if std::mem::replace(&mut self.facts[fact].seen_in, self.walk) != self.walk {
            slice.facts.push(fact);
        }
    }
}
