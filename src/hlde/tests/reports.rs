//! Each report, with the equation that causes it.

use crate::diagnostic::{Sources, render_plain};
use crate::hlde::limits::Limits;
use crate::hlde::{Failure, Mode, run_within};

fn reports(limits: Limits, mode: Mode, equations: &[&str]) -> String {
    let report = |text: &&str| {
        let mut out = Vec::new();
        let Err(Failure::Report(report)) = run_within(limits, text, mode, &mut out) else {
            panic!("`{text}` was not refused");
        };
        assert!(out.is_empty());
        let mut sources = Sources::default();
        sources.add("<equation>", *text);
        format!("> {text}\n{}\n", render_plain([&*report], &sources))
    };
    equations.iter().map(report).collect()
}

fn table_reports(equations: &[&str]) -> String {
    reports(Limits::COMMAND, Mode::Table, equations)
}

#[test]
fn malformed() {
    insta::assert_snapshot!(table_reports(&[
        "",
        "x + y",
        "x + = y",
        "x <= y",
        "x = y = z",
        "1.5 x = y",
        "2 (x + y = z",
        "([1,-1],[2])",
        "([1 1],[2])",
        "[1,1],[2]",
    ]));
}

#[test]
fn not_homogeneous() {
    insta::assert_snapshot!(table_reports(&["2 n + 1 = 3 k"]));
}

#[test]
fn not_linear() {
    insta::assert_snapshot!(table_reports(&["2 x y = z", "x / y = z", "x = 1/0 y"]));
}

#[test]
fn huge_numbers() {
    let long = format!("{} x = y", "9".repeat(309));
    insta::assert_snapshot!(table_reports(&["9223372036854775808 x = y", &long]));
}

#[test]
fn long_search() {
    let equations = ["([31,37,41,43,47],[53,59,61,67])", "([1,2],[3,100000])"];
    let mut text = reports(Limits::EXPLANATION, Mode::Count, &equations);
    let little_memory = Limits {
        search_words: 1000,
        ..Limits::COMMAND
    };
    text += &reports(little_memory, Mode::Count, &equations[1..]);
    insta::assert_snapshot!(text);
}

#[test]
fn long_table() {
    let equation = ["x + y = 5000 z"];
    insta::assert_snapshot!(reports(Limits::EXPLANATION, Mode::Table, &equation));
}

#[test]
fn too_many_unifiers() {
    let varied = format!("({:?},[1])", Vec::from_iter(1..=22));
    let equations = [
        "x + y = 3000000 z",
        "([1,1,1,1,1],[1000000000000])",
        &varied,
    ];
    insta::assert_snapshot!(reports(Limits::COMMAND, Mode::CountUnifiers, &equations));
}

#[test]
fn deep_parentheses() {
    insta::assert_snapshot!(table_reports(&[&"(".repeat(65)]));
}
