//! Writes out an accepted program: its interface, its OCaml and its proof obligations.
//!
//! Everything here is a pure function from a [`Program`](crate::compile::Program) to text.

mod horn;
mod interface;
pub mod ocaml;
mod signature;
mod smt;
mod stamp;
#[cfg(test)]
mod tests;

pub use horn::horn;
pub use interface::{InterfaceOptions, interface};
pub use smt::smt2;
pub use stamp::{has_stamp, is_unedited_export, stamped};
