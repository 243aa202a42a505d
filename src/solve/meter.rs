//! Counts the steps of a search against its limit, and records them for `--trace`.

use std::cell::{Cell, RefCell};

use super::limits::Limits;
use crate::constraint::text::{Line, Names};
use crate::diagnostic::Span;

/// The steps of a search, in the program's names.
pub struct Trace<'a> {
    pub names: &'a Names,
    pub lines: RefCell<Vec<Line>>,
}

pub struct Meter<'a> {
    pub limits: &'a Limits,
    left: Cell<usize>,
    whole: usize,
    /// The steps that the work under way has to leave to others.
    reserved: Cell<usize>,
    trace: Option<&'a Trace<'a>>,
}

impl<'a> Meter<'a> {
    pub fn new(limits: &'a Limits, goals: usize, trace: Option<&'a Trace<'a>>) -> Meter<'a> {
        let whole = limits.arithmetic + limits.arithmetic_per_goal * goals;
        Meter {
            limits,
            left: Cell::new(whole),
            whole,
            reserved: Cell::new(0),
            trace,
        }
    }

    pub fn spend(&self, steps: usize) {
        self.left.set(self.left.get().saturating_sub(steps));
    }

    /// What `work` gives, and the steps that it spends.
    pub fn measure<T>(&self, work: impl FnOnce() -> T) -> (T, usize) {
        let before = self.left.get();
        (work(), before - self.left.get())
    }

    /// Lets `work` have one of so many `shares` of all the steps.
    pub fn ration<T>(&self, shares: usize, work: impl FnOnce() -> T) -> T {
        let outer = self
            .reserved
            .replace(self.left.get().saturating_sub(self.whole / shares));
        let result = work();
        self.reserved.set(outer);
        result
    }

    /// Whether so few steps have been taken that a dear tactic can be afforded for a goal that
    /// the others could do without.
    pub fn is_early(&self) -> bool {
        self.left.get() > self.whole - self.whole / 4
    }

    pub fn is_spent(&self) -> bool {
        self.left.get() <= self.reserved.get() || self.limits.cancelled()
    }

    /// Adds a line to the trace, if there is one.
    pub fn note(&self, depth: usize, span: Option<Span>, text: impl FnOnce(&Names) -> String) {
        if let Some(trace) = self.trace {
            let text = text(trace.names);
            trace.lines.borrow_mut().push(Line { depth, text, span });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ration_ends_early_and_leaves_the_rest() {
        let limits = Limits {
            arithmetic: 100,
            ..Limits::default()
        };
        let meter = Meter::new(&limits, 0, None);
        let spend_all =
            || std::iter::from_fn(|| (!meter.is_spent()).then(|| meter.spend(1))).count();
        assert_eq!(meter.ration(4, spend_all), 25);
        assert_eq!(meter.ration(1, spend_all), 75);
        assert!(meter.is_spent());
    }
}
