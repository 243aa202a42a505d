//! Runs a program on concrete terms, in all ways up to a bound. Shares no code with
//! the analysis.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::generate::{Program, Statement, VARIABLES};

pub type Value = usize;
pub type State = [Value; VARIABLES.len()];

/// Terms whose heads are single characters. Digits are unknown values.
#[derive(Default)]
pub struct Values {
    nodes: Vec<(char, Vec<Value>)>,
    /// The unknowns in each value, as a set of bits.
    unknowns: Vec<u32>,
    ids: FxHashMap<(char, Vec<Value>), Value>,
}

impl Values {
    pub fn node(&self, value: Value) -> &(char, Vec<Value>) {
        &self.nodes[value]
    }

    pub fn has_unknown(&self, value: Value) -> bool {
        self.unknowns[value] != 0
    }

    /// The value of `text`, in which `lookup` gives the values of variables and `$` names.
    pub fn evaluate(&mut self, text: &str, lookup: &dyn Fn(&str) -> Option<Value>) -> Value {
        let mut open: Vec<(char, Vec<Value>)> = vec![(' ', Vec::new())];
        for piece in text.split_inclusive(['(', ',', ')']) {
            let name = piece.trim_matches(['(', ',', ')', ' ']);
            if let Some(head) = name.chars().next() {
                if piece.ends_with('(') {
                    open.push((head, Vec::new()));
                    continue;
                }
                let value = lookup(name).unwrap_or_else(|| self.make(head, Vec::new()));
                open.last_mut().unwrap().1.push(value);
            }
            if piece.ends_with(')') {
                let (head, arguments) = open.pop().unwrap();
                let value = self.make(head, arguments);
                open.last_mut().unwrap().1.push(value);
            }
        }
        open[0].1[0]
    }

    /// Whether one template without unknowns turns each state's `part` into its `whole`.
    /// `whole` must not be constant.
    pub fn is_linked(&self, states: &[State], whole: usize, part: usize) -> bool {
        let column = |variable: usize| states.iter().map(|s| s[variable]).collect::<Vec<_>>();
        let parts = column(part);
        let mut seen = rustc_hash::FxHashSet::default();
        let mut columns = vec![column(whole)];
        while let Some(column) = columns.pop() {
            let is_constant = column
                .iter()
                .all(|&v| v == column[0] && !self.has_unknown(v));
            if column == parts || is_constant || !seen.insert(column.clone()) {
                continue;
            }
            let (head, arguments) = self.node(column[0]);
            if head.is_ascii_digit() || column.iter().any(|&v| self.node(v).0 != *head) {
                return false;
            }
            let below = |index: usize| column.iter().map(|&v| self.node(v).1[index]).collect();
            columns.extend((0..arguments.len()).map(below));
        }
        true
    }

    fn make(&mut self, head: char, arguments: Vec<Value>) -> Value {
        *self
            .ids
            .entry((head, arguments))
            .or_insert_with_key(|node| {
                let own = head.to_digit(10).map_or(0, |digit| 1 << digit);
                let unknowns = node.1.iter().fold(own, |all, &v| all | self.unknowns[v]);
                self.unknowns.push(unknowns);
                self.nodes.push(node.clone());
                self.nodes.len() - 1
            })
    }

    /// An unknown that `state` does not hold.
    fn fresh(&mut self, state: &[Value]) -> Value {
        let used = state.iter().fold(0, |all, &v| all | self.unknowns[v]);
        self.make(
            char::from_digit(used.trailing_ones(), 10).unwrap(),
            Vec::new(),
        )
    }
}

/// The states at each probe, on the runs that make calls and repeat loops at most
/// `bound` times in all. Past `width` states at a point, the longest runs are dropped.
pub fn unroll(program: &Program, values: &mut Values, bound: u32, width: usize) -> Vec<Vec<State>> {
    let start = ['0', '1', '2'].map(|unknown| values.make(unknown, Vec::new()));
    let mut machine = Machine {
        program,
        values,
        width,
        seen: vec![Runs::new(); program.probe_count],
    };
    machine.block(&program.procedures[0], Runs::from([(start, bound)]));
    let seen = machine.seen.into_iter();
    seen.map(|runs| runs.into_keys().collect()).collect()
}

/// Each state with the most calls and repetitions that a run to it has left.
type Runs = BTreeMap<State, u32>;

struct Machine<'a> {
    program: &'a Program,
    values: &'a mut Values,
    width: usize,
    seen: Vec<Runs>,
}

impl Machine<'_> {
    fn block(&mut self, block: &[Statement], mut runs: Runs) -> Runs {
        for statement in block {
            if runs.len() > self.width {
                let mut all: Vec<_> = runs.into_iter().collect();
                all.sort_by_key(|&(_, left)| std::cmp::Reverse(left));
                runs = all.into_iter().take(self.width).collect();
            }
            if !runs.is_empty() {
                runs = self.statement(statement, runs);
            }
        }
        runs
    }

    fn statement(&mut self, statement: &Statement, mut runs: Runs) -> Runs {
        let mut result = Runs::new();
        match statement {
            Statement::Assign(target, term, source) => {
                let assigned = runs.into_iter().map(|(mut state, left)| {
                    let old = state[*source];
                    let lookup = |name: &str| (name == "_").then_some(old);
                    state[*target] = self.values.evaluate(term, &lookup);
                    (state, left)
                });
                merge(&mut result, assigned);
            }
            Statement::Forget(target) => {
                let assigned = runs.into_iter().map(|(mut state, left)| {
                    state[*target] = self.values.fresh(&state);
                    (state, left)
                });
                merge(&mut result, assigned);
            }
            Statement::Call(callee) => {
                result = self.block(&self.program.procedures[*callee], charged(runs));
            }
            Statement::Choice(one, other) => {
                result = self.block(one, runs.clone());
                merge(&mut result, self.block(other, runs));
            }
            Statement::Loop(body) => {
                while !runs.is_empty() {
                    runs.retain(|state, left| result.get(state) < Some(left));
                    merge(&mut result, runs.clone());
                    runs = self.block(body, charged(runs));
                }
            }
            Statement::Probe(index) => {
                merge(&mut self.seen[*index], runs.clone());
                result = runs;
            }
        }
        result
    }
}

fn charged(runs: Runs) -> Runs {
    let charge = |(state, left): (State, u32)| Some((state, left.checked_sub(1)?));
    runs.into_iter().filter_map(charge).collect()
}

fn merge(runs: &mut Runs, more: impl IntoIterator<Item = (State, u32)>) {
    for (state, left) in more {
        let best = runs.entry(state).or_default();
        *best = left.max(*best);
    }
}
