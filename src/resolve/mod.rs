//! Resolves names, sorts and arities, and removes syntactic sugar.

pub mod module;
pub mod tree;
