//! Resolves names, sorts and arities, and removes syntactic sugar.

pub mod tree;
