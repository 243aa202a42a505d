//! The bounds of OCaml's numbers on a 64-bit machine, each as a form that is at most zero.

use super::Linear;

pub const GREATEST: i64 = (1 << 62) - 1;
pub const LEAST: i64 = -(1 << 62);

/// A left shift this long is written to reach the sign bit, as in `(x lsl 31) asr 31`. It is a
/// product only if the result plainly fits.
pub const SIGN_SHIFT: i64 = 31;

/// No string, array or list is longer.
const LONGEST: i64 = 1 << 57;

/// That the number is not below the least, and not above the greatest.
pub fn sides(number: &Linear) -> [Linear; 2] {
    [
        &Linear::number(LEAST) - number,
        number - &Linear::number(GREATEST),
    ]
}

pub fn short(length: &Linear) -> Linear {
    length - &Linear::number(LONGEST)
}
