//! The hash of the cache: quick, as each edit hashes the whole program, and 64 bits wide everywhere.

use std::hash::{BuildHasher, Hash};

use foldhash::quality::{FixedState, FoldHasher};

pub fn new_hasher() -> FoldHasher {
    FixedState::default().build_hasher()
}

pub fn hash_of(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}
