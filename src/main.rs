//! The `invargent` executable.

fn main() {}
