//! `invargent herbrand` from the command line, and the listings in its documentation.

use std::fs;

use crate::support::{Run, Scratch, project_path};

#[test]
fn the_listings_of_the_manual_print_what_it_says() {
    let page = fs::read_to_string(project_path("docs/herbrand.md")).unwrap();
    let (programs, outputs) = (listings(&page, "herbrand"), listings(&page, "text"));
    assert!(!programs.is_empty() && programs.len() == outputs.len());
    for (program, output) in programs.into_iter().zip(outputs) {
        let run = analyse(program).exits(0);
        assert_eq!((run.stdout.as_str(), run.stderr.as_str()), (output, ""));
    }
}

#[test]
fn the_example_of_each_report_gives_that_report() {
    let page = fs::read_to_string(project_path("docs/errors/herbrand.md")).unwrap();
    let entries = page.split("\n## ").skip(1);
    for entry in entries.filter(|entry| !entry.starts_with('L')) {
        let status = if entry.starts_with('W') { 0 } else { 2 };
        let run = analyse(listings(entry, "herbrand")[0]).exits(status);
        assert!(run.stderr.contains(&entry[..5]), "{entry}{}", run.stderr);
    }
}

#[test]
fn the_equalities_are_printed_beside_an_invalid_assertion() {
    let run = analyse("Herbrand u, v; main() { u = s(v); assert u = v; }").exits(2);
    assert_eq!(run.stdout, "end of main:\n  u = s(v)\n");
}

#[test]
fn a_file_in_utf16_reads_the_same() {
    let source = "\u{feff}Herbrand u, v;\r\nmain() { u = s(v); } // é\r\n";
    let scratch = Scratch::with(&[]);
    let bytes = source.encode_utf16().flat_map(u16::to_le_bytes);
    scratch.write("wide", bytes.collect::<Vec<u8>>());
    assert_eq!(scratch.run(&["herbrand", "wide"]).exits(0), analyse(source));
}

#[test]
fn deep_nesting_is_analysed_or_refused_with_3() {
    let nested = |depth: usize| {
        let term = format!("{}v{}", "s(".repeat(depth), ")".repeat(depth));
        format!("Herbrand u, v; main() {{ u = {term}; assert u = {term}; }}")
    };
    assert!(
        analyse(&nested(19_000))
            .exits(0)
            .stdout
            .contains("u = s(s(")
    );
    assert!(analyse(&nested(100_000)).exits(3).stderr.contains("L0801"));
}

#[test]
fn running_out_of_steps_exits_with_3() {
    // The leaves of this assertion are 200 million selectors deep in all.
    let term = format!("{}v{}", "f(v, ".repeat(19_900), ")".repeat(19_900));
    let source = format!("Herbrand u, v; main() {{ u = {term}; assert u = {term}; }}");
    let run = analyse(&source).exits(3);
    assert!(run.stdout.is_empty() && run.stderr.contains("L0802"));
}

fn analyse(source: &str) -> Run {
    Scratch::with(&[("program", source)]).run(&["herbrand", "program"])
}

/// The fenced blocks of a page that are marked with `language`.
fn listings<'page>(page: &'page str, language: &str) -> Vec<&'page str> {
    let blocks = page.split("```").skip(1).step_by(2);
    blocks
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}
