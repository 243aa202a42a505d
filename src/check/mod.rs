//! The trusted checker.

pub mod typing;
