//! The stated limits on input. Past one, the report has an `L` code.

/// The largest file, in bytes.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// The deepest tree. Each operator of a chain, and each `let` of a chain, is one level.
pub const MAX_DEPTH: usize = 50_000;

/// The longest numeral, in digits.
pub const MAX_NUMERAL_DIGITS: usize = 1_000;
