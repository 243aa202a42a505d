//! Tests of the whole analysis, from text to text.

mod algebra;
mod equalities;
mod generate;
mod oracle;
mod paper;
mod random;
mod reports;
mod scale;

use super::{Outcome, analyse};
use crate::diagnostic::FileId;

fn run(source: &str) -> Outcome {
    analyse(FileId(0), source, false)
}

fn codes(outcome: &Outcome) -> Vec<&'static str> {
    let reports = outcome.diagnostics.iter();
    reports.map(|report| report.code.0).collect()
}

/// The lines under a heading of the output, without their indentation.
fn section<'a>(output: &'a str, heading: &str) -> Vec<&'a str> {
    let mut lines = output.lines();
    let found = lines.any(|line| line.strip_suffix(':') == Some(heading));
    assert!(found, "no `{heading}` in\n{output}");
    let indented = lines.take_while(|line| line.starts_with(' '));
    indented.map(str::trim).collect()
}

/// Checks all that holds at the end of `main`, and that there is nothing to report.
#[track_caller]
fn check(source: &str, expected: &[&str]) {
    let outcome = run(source);
    assert_eq!(outcome.diagnostics, []);
    assert_eq!(section(&outcome.output, "end of main"), expected);
}

/// Whether `claim` is valid when it is asserted in the place of the `@` in `source`.
#[track_caller]
fn is_valid(source: &str, claim: &str) -> bool {
    let outcome = run(&source.replace('@', &format!("assert {claim};")));
    match codes(&outcome).as_slice() {
        [] => true,
        ["E0807"] => false,
        _ => panic!("{:?}", outcome.diagnostics),
    }
}

/// A seeded source of random numbers (SplitMix64).
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}
