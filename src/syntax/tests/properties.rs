//! Seeded properties: printing and reading agree, and damaged text is handled.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{generate, is_broken, print, read, shape, tree};
use crate::diagnostic::Severity;
use crate::syntax::decode;

fn tape() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 0..400)
}

fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Spans lie within the text, items are in order, and a broken item has its report.
fn check_outcome(text: &str) {
    let parsed = read(text);
    for report in &parsed.diagnostics {
        for label in std::iter::once(&report.primary).chain(&report.related) {
            let range = label.span.start as usize..label.span.end as usize;
            assert!(text.get(range).is_some(), "{report:?} in {text}");
        }
    }
    let items = &parsed.program.items;
    assert!(items.is_sorted_by(|first, next| first.span.end <= next.span.start));
    let has_error = parsed
        .diagnostics
        .iter()
        .any(|d| d.severity != Severity::Warning);
    assert_eq!(
        items.iter().any(|item| is_broken(&item.kind)),
        has_error,
        "in {text}"
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_printed_tree_reads_back(choices in tape()) {
        let program = generate::program(&choices);
        let text = print::program(&program);
        prop_assert!(shape(&tree(&text)) == shape(&program), "{text}");
    }

    #[test]
    fn damaged_text_is_read_or_reported(
        choices in tape(),
        edits in prop::collection::vec(any::<(u16, u16, u8)>(), 1..6),
    ) {
        let text = print::program(&generate::program(&choices));
        let mut words: Vec<&str> = text.split(' ').collect();
        let strangers = ["\n", "(", ")", "[", "\"", "(*", "'", "é", "and", "open", "begin", "::", ";;", "type"];
        for (at, from, edit) in edits {
            let (at, from) = (usize::from(at) % words.len(), usize::from(from));
            match edit % 4 {
                0 => words[at] = "",
                1 => words.truncate(at + 1),
                2 => words.insert(at, words[from % words.len()]),
                _ => words.insert(at, strangers[from % strangers.len()]),
            }
        }
        check_outcome(&words.join(" "));
    }

    #[test]
    fn any_bytes_are_refused_or_read(bytes in prop::collection::vec(9..=u8::MAX, 0..60)) {
        if let Ok(text) = decode(&bytes) {
            check_outcome(&text);
        }
    }
}
