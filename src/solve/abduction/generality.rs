//! Compares the signatures that different answers of abduction for terms give.

use rustc_hash::FxHashMap;

use crate::constraint::TYPE_SIZE_LIMIT;
use crate::solve::shapes::{Pairs, Store, Symbol, Term};

/// Whether the terms, as `special` has them, are an instance of what they are in `general`.
pub fn is_instance(special: &Store, general: &Store, terms: &[Term]) -> bool {
    let mut values: FxHashMap<Term, Term> = FxHashMap::default();
    terms.iter().all(|term| {
        agree((general, *term), (special, *term), |variable, part| {
            let value = *values.entry(variable).or_insert(part);
            value == part || agree((special, value), (special, part), |one, other| one == other)
        })
    })
}

/// Whether `term` has the shape of `pattern`, and `fits` each variable of that.
fn agree(
    (pattern_store, pattern): (&Store, Term),
    (store, term): (&Store, Term),
    mut fits: impl FnMut(Term, Term) -> bool,
) -> bool {
    let mut pairs = Pairs::new(pattern, term, TYPE_SIZE_LIMIT);
    while let Some((pattern, term)) = pairs.next() {
        let (pattern, term) = (pattern_store.find(pattern), store.find(term));
        let agrees = match pattern_store.symbol(pattern) {
            Some(_) => pairs.descend((pattern_store, pattern), (store, term)),
            None => fits(pattern, term),
        };
        if !agrees {
            return false;
        }
    }
    pairs.is_complete()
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
