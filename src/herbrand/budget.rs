//! The limits of the analysis. They count steps, so a run always ends the same way.

/// How much one file may ask for.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Parentheses and braces open at one time.
    pub nesting: usize,
    /// Steps of the analysis and of printing. Whatever stays in memory costs
    /// about a step for every ten bytes, so this bounds memory too.
    pub steps: usize,
}

/// The steps that are left.
#[derive(Debug)]
pub struct Budget {
    left: usize,
}

/// The budget is spent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfSteps;

/// The result of work that is charged to a [`Budget`].
pub type Bounded<T> = Result<T, OutOfSteps>;

impl Default for Limits {
    fn default() -> Self {
        Limits {
            nesting: 20_000,
            steps: 100_000_000,
        }
    }
}

impl Budget {
    pub fn new(steps: usize) -> Self {
        Budget { left: steps }
    }

    pub fn left(&self) -> usize {
        self.left
    }

    pub fn spend(&mut self, steps: usize) -> Bounded<()> {
        self.left = self.left.checked_sub(steps).ok_or(OutOfSteps)?;
        Ok(())
    }
}
