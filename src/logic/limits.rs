//! The step limits of the arithmetic. An operation that reaches one gives its safe answer:
//! satisfiable, not entailed, unbounded, or a weaker projection or hull.

pub struct Limits {
    /// Terms rewritten and clauses visited in one query on one group of connected atoms.
    pub query_steps: usize,
    /// Terms that a tableau may hold and still be pivoted.
    pub tableau_terms: usize,
    /// Dead ends before case splitting starts again, this time with propagation.
    pub blind_conflicts: usize,
    /// Splits on fractional values before the Omega test takes over.
    pub integer_branches: usize,
    /// Variables up to which looking at all their values is cheaper than finding a slice.
    pub unsliced_variables: usize,
    /// Inequalities handled by the Omega test in one query.
    pub omega_steps: usize,
    /// Inequalities handled in projecting one group of connected atoms.
    pub projection_steps: usize,
    /// Inequalities that eliminating one variable may add.
    pub projection_growth: usize,

    /// Variables whose values a counterexample makes small.
    pub model_variables: usize,
}

pub const LIMITS: Limits = Limits {
    query_steps: 4_000_000,
    tableau_terms: 2_000_000,
    blind_conflicts: 12,
    integer_branches: 6,
    unsliced_variables: 64,
    omega_steps: 50_000,
    projection_steps: 4_000_000,
    projection_growth: 500,

    model_variables: 48,
};

/// The steps that an operation has left.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fuel(pub usize);

impl Fuel {
    /// Takes the steps, and tells whether any are left.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.0 = self.0.saturating_sub(steps);
        !self.is_spent()
    }

    pub fn is_spent(self) -> bool {
        self.0 == 0
    }
}
