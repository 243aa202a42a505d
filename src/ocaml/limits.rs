//! Every cut-off of running an OCaml program. All count steps or things, never time.

pub struct Limits {
    /// Expressions that one definition may run, and after how many it stops running its callees.
    pub steps: usize,
    pub steps_with_callees: usize,
    /// Expressions and calls that may be under way at once.
    pub depth: usize,
    /// The steps of a function without loops that is always run at its calls.
    pub small_function: usize,
    /// The weight of what is run on several paths apart, and the most such paths.
    pub copied_weight: u32,
    pub copies: usize,
    /// Outcomes of an expression, and paths that no case has taken yet, before they are joined.
    pub outcomes: usize,
    pub subjects: usize,
    /// Rounds of a loop that is unrolled, and earlier reads that a read is related to.
    pub unrolled: i64,
    pub related_reads: usize,
    /// Comparisons in a condition that is kept as a value.
    pub formula: usize,
    /// Rotations of operands that interfere.
    pub rotations: usize,
    /// Reads that are remembered.
    pub remembered: usize,
    /// Fields and cells that a contract may speak of on entry, and the steps to each.
    pub entries: usize,
    pub entry_depth: usize,
    /// Times that the search runs again with the goals that failed as facts.
    pub retries: usize,
    /// Times that the whole file is run in looking for the invariants of records.
    pub invariant_rounds: usize,
}

pub const LIMITS: Limits = Limits {
    steps: 150_000,
    steps_with_callees: 15_000,
    depth: 3_000,
    small_function: 400,
    copied_weight: 30,
    copies: 6,
    outcomes: 24,
    subjects: 4,
    unrolled: 4,
    related_reads: 3,
    formula: 24,
    rotations: 3,
    remembered: 64,
    entries: 24,
    entry_depth: 5,
    retries: 3,
    invariant_rounds: 10,
};
