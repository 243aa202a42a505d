//! The variables of linear forms.

/// A variable of sort `num`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NumVar(pub u32);

impl NumVar {
    /// A variable that no problem has, for the quotient of a congruence.
    pub(super) fn helper(position: usize) -> NumVar {
        NumVar(FIRST_HELPER + position as u32)
    }

    pub(super) fn is_helper(self) -> bool {
        self.0 >= FIRST_HELPER
    }
}

const FIRST_HELPER: u32 = 3 << 30;
