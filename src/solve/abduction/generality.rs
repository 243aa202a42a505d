//! Compares the signatures that different answers of abduction for terms give.

use crate::constraint::TYPE_SIZE_LIMIT;
use crate::solve::shapes::{Store, Symbol, Term};

/// Whether the terms, as `special` has them, are an instance of what they are in `general`.
pub fn is_instance(special: &Store, general: &Store, terms: &[Term]) -> bool {
    let mut values: Vec<(Term, Term)> = Vec::new();
    // Each pair is a term of `general`, or if flagged one of `special`, and one of `special`.
    let mut pending: Vec<(bool, Term, Term)> =
        terms.iter().map(|term| (false, *term, *term)).collect();
    for _ in 0..TYPE_SIZE_LIMIT {
        let Some((both_special, pattern, term)) = pending.pop() else {
            return true;
        };
        let own = if both_special { special } else { general };
        let (pattern, term) = (own.find(pattern), special.find(term));
        match (
            own.symbol(pattern),
            values.iter().find(|entry| entry.0 == pattern),
        ) {
            (None, _) if both_special && pattern != term => return false,
            (None, _) if both_special => {}
            (None, Some((_, value))) => pending.push((true, *value, term)),
            (None, None) => values.push((pattern, term)),
            (symbol, _) if symbol != special.symbol(term) => return false,
            _ => pending.extend(
                own.arguments(pattern)
                    .into_iter()
                    .zip(special.arguments(term))
                    .map(|(p, t)| (both_special, p, t)),
            ),
        }
    }
    false
}

/// How many named types within the terms have the same variable twice in a row.
pub fn repetitions(store: &Store, terms: &[Term]) -> usize {
    let (mut pending, mut count) = (terms.to_vec(), 0);
    for _ in 0..TYPE_SIZE_LIMIT {
        let Some(term) = pending.pop().map(|term| store.find(term)) else {
            break;
        };
        let arguments = store.arguments(term);
        let repeats = arguments
            .windows(2)
            .any(|pair| store.find(pair[0]) == store.find(pair[1]));
        count += usize::from(repeats && matches!(store.symbol(term), Some(Symbol::Named { .. })));
        pending.extend(arguments);
    }
    count
}
