//! Infers types, preconditions and postconditions for ML-like programs with
//! GADTs and linear-arithmetic indices, and exports them as OCaml.

#![warn(missing_docs)]

mod check;
mod cli;
mod compile;
mod constraint;
mod diagnostic;
mod emit;
mod herbrand;
mod hlde;
mod infer;
mod logic;
mod lsp;
mod resolve;
mod solve;
mod syntax;
