//! The stated limits on input.

/// The largest file, in bytes.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// The deepest nesting. A pair of parentheses is one level, and so is each `let`, `;`,
/// operator or argument of a chain.
pub const MAX_DEPTH: usize = 50_000;

/// The longest numeral, in digits.
pub const MAX_NUMERAL_DIGITS: usize = 1_000;

/// The most syntax errors, and the most warnings, that are reported for one file.
pub const MAX_REPORTS: usize = 100;
