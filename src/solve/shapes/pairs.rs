//! Walks two terms side by side. Proving, assuming and matching an equation all decompose it so,
//! and differ only in what they do at a variable.

use smallvec::SmallVec;

use super::store::{Store, Term};

/// The equations between the arguments of two terms, from left to right, if they have the same
/// symbol. Each term is in its own store, and is no link.
pub fn decompose(
    (left_store, left): (&Store, Term),
    (right_store, right): (&Store, Term),
) -> Option<impl DoubleEndedIterator<Item = (Term, Term)> + use<>> {
    let same = left_store.symbol(left)? == right_store.symbol(right)?;
    same.then(|| (left_store.arguments(left).into_iter()).zip(right_store.arguments(right)))
}

/// The pairs of terms that a bounded walk has yet to visit, depth first and from left to right.
pub struct Pairs {
    pending: SmallVec<[(Term, Term); 8]>,
    steps: usize,
}

impl Pairs {
    /// A walk that visits at most `steps` pairs.
    pub fn new(left: Term, right: Term, steps: usize) -> Pairs {
        Pairs {
            pending: smallvec::smallvec![(left, right)],
            steps,
        }
    }

    /// Goes on into the arguments of the two terms. False if they do not have the same symbol.
    pub fn descend(&mut self, left: (&Store, Term), right: (&Store, Term)) -> bool {
        let arguments = decompose(left, right);
        arguments
            .map(|all| self.pending.extend(all.rev()))
            .is_some()
    }

    /// Whether nothing is left, as opposed to the steps having run out.
    pub fn is_complete(&self) -> bool {
        self.pending.is_empty()
    }
}

impl Iterator for Pairs {
    type Item = (Term, Term);

    fn next(&mut self) -> Option<(Term, Term)> {
        self.steps = self.steps.checked_sub(1)?;
        self.pending.pop()
    }
}
