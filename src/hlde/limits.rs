//! How much work an equation may take, and the refusal when it needs more.

use crate::diagnostic::{Code, Diagnostic, Span};

/// The most bits in a number as written, or on the way to whole coefficients.
pub const NUMBER_BITS: u64 = 1024;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// A step is about one operation on a machine word.
    pub steps: u64,
    /// Machine words that a breadth-first search keeps for its next level.
    pub search_words: u64,
    /// Numbers in the table of solutions, which is held in memory to be sorted.
    pub table_entries: u64,
    /// Minimal solutions when counting unifiers. The count has a bit for each.
    pub unifier_count_bits: u64,
    /// Sets of variables, up to symmetry, that counting unifiers sums over.
    pub variable_sets: u64,
}

impl Limits {
    pub const COMMAND: Limits = Limits {
        steps: 2_000_000_000,
        search_words: 20_000_000,
        table_entries: 20_000_000,
        unifier_count_bits: 2_000_000,
        variable_sets: 1 << 22,
    };

    /// For a remark beside a signature, which must not slow inference down.
    pub const EXPLANATION: Limits = Limits {
        steps: 500_000,
        table_entries: 2_000,
        ..Limits::COMMAND
    };
}

/// The limit that an equation exceeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TooLarge {
    Number,
    Coefficient,
    Steps,
    Memory,
    Table,
    UnifierCount,
    VariableSets,
}

/// The limits of one run, and the steps that it has left.
pub struct Budget {
    pub limits: Limits,
    steps_left: u64,
}

impl Budget {
    pub fn new(limits: Limits) -> Budget {
        Budget {
            limits,
            steps_left: limits.steps,
        }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), TooLarge> {
        self.steps_left = (self.steps_left.checked_sub(steps as u64)).ok_or(TooLarge::Steps)?;
        Ok(())
    }
}

impl TooLarge {
    pub fn report(self, span: Span, limits: &Limits) -> Box<Diagnostic> {
        let report = |code, title, label: String| Diagnostic::new(Code(code), title, span, label);
        let simplify = "use smaller coefficients, or fewer different ones";
        let count_instead = "`--count` gives the number of minimal solutions";
        Box::new(match self {
            TooLarge::Number => report(
                "L0701",
                "a number is too large",
                format!("this needs more than {NUMBER_BITS} bits"),
            ),
            TooLarge::Coefficient => report(
                "L0701",
                "a coefficient is too large",
                format!("in lowest whole terms, one is above {}", i64::MAX),
            ),
            TooLarge::Steps => report(
                "L0702",
                "the equation is too large to solve",
                format!("this takes more than {} steps", limits.steps),
            )
            .with_hint(simplify),
            TooLarge::Memory => report(
                "L0702",
                "the equation is too large to solve",
                format!(
                    "this takes more than {} words of memory",
                    limits.search_words
                ),
            )
            .with_hint(simplify),
            TooLarge::Table => report(
                "L0703",
                "there are too many minimal solutions to list",
                format!("their table has more than {} entries", limits.table_entries),
            )
            .with_hint("`--count` counts them without a table"),
            TooLarge::UnifierCount => report(
                "L0704",
                "there are too many unifiers to count",
                format!(
                    "this has more than {} minimal solutions",
                    limits.unifier_count_bits
                ),
            )
            .with_note("each minimal solution about doubles the number of unifiers")
            .with_hint(count_instead),
            TooLarge::VariableSets => report(
                "L0704",
                "there are too many different coefficients to count the unifiers",
                format!(
                    "the count is a sum over more than {} sets of variables",
                    limits.variable_sets
                ),
            )
            .with_hint(count_instead),
        })
    }
}
