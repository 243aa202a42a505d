use insta::assert_snapshot;
use proptest::prelude::*;

use super::*;

fn span_of(sources: &Sources, file: u32, needle: &str) -> Span {
    let file = FileId(file);
    let start = sources.get(file).unwrap().text().find(needle).unwrap() as u32;
    let end = start + needle.len() as u32;
    Span { file, start, end }
}

fn sources(text: &str) -> Sources {
    let mut sources = Sources::default();
    sources.add("a.gadt", text);
    sources
}

fn report(span: Span) -> Diagnostic {
    Diagnostic::new(Code("E0550"), "the title", span, "blamed")
}

#[test]
fn the_primary_place_comes_first() {
    let mut sources = sources(&format!("early\n{}late (left, right)\n", "\n".repeat(10)));
    sources.add("b.gadt", "elsewhere");
    let report = report(span_of(&sources, 0, "left"))
        .with_label(span_of(&sources, 1, "where"), "in another file")
        .with_label(span_of(&sources, 0, "early"), "before it")
        .with_label(span_of(&sources, 0, "right"), "beside it")
        .with_note("a note\nof two lines")
        .with_hint("a hint");
    assert_snapshot!(render_plain([&report], &sources), @r"
    [E0550] Error: the title
        ╭─[ a.gadt:12:7 ]
        │
      1 │ early
        │ ──┬──
        │   ╰──── before it
        │
     12 │ late (left, right)
        │       ──┬─  ──┬──
        │         │     ╰──── beside it
        │         │
        │         ╰────────── blamed
        │
        ├─[ b.gadt:1:5 ]
        │
      1 │ elsewhere
        │     ──┬──
        │       ╰──── in another file
        │
        │ Note: a note
        │       of two lines
        │ Help: a hint
    ────╯
    ");
}

#[test]
fn arrows_line_up_under_tabs_and_wide_characters() {
    let sources = sources("\t∀n.\t(* 型型 e\u{301} *) here \x1b[31m");
    let report = report(span_of(&sources, 0, "here"));
    assert_snapshot!(render_plain([&report], &sources), @r"
    [E0550] Error: the title
       ╭─[ a.gadt:1:18 ]
       │
     1 │     ∀n.    (* 型型 é *) here �[31m
       │                         ──┬─
       │                           ╰─── blamed
    ───╯
    ");
}

#[test]
fn long_lines_and_long_spans_are_clipped() {
    let (row, rows) = ("é + ".repeat(50_000), "1 +\n".repeat(50_000));
    let sources = sources(&format!("{row}open {row}\n{rows}close\n"));
    let span = span_of(&sources, 0, "open").to(span_of(&sources, 0, "close"));
    assert_snapshot!(render_plain([&report(span)], &sources), @r"
    [E0550] Error: the title
           ╭─[ a.gadt:1:200001 ]
           │
         1 │ ╭─▶ …+ é + é + é + é + é + é + open é + é + é + é + é + é…
           ┆ ┆
     50002 │ ├─▶ close
           │ │
           │ ╰──────────── blamed
    ───────╯
    ");
}

#[test]
fn labels_over_several_lines_get_a_lane_each() {
    let sources = sources("one (two\nthree) four\nfive");
    let over = |first, last| span_of(&sources, 0, first).to(span_of(&sources, 0, last));
    let report = report(over("two", "three"))
        .with_label(over("one", "five"), "around it")
        .with_label(span_of(&sources, 0, "four"), "after it");
    assert_snapshot!(render_plain([&report], &sources), @r"
    [E0550] Error: the title
       ╭─[ a.gadt:1:6 ]
       │
     1 │ ╭───▶ one (two
       │ │          ▲
       │ │ ╭────────╯
     2 │ │ ├─▶ three) four
       │ │ │          ──┬─
       │ │ │            ╰───── after it
       │ │ │
       │ │ ╰────────────────── blamed
     3 │ ├───▶ five
       │ │
       │ ╰───────────── around it
    ───╯
    ");
}

#[test]
fn the_end_of_the_file_is_shown_after_its_last_word() {
    let end = Span {
        file: FileId(0),
        start: 9,
        end: 9,
    };
    assert_snapshot!(render_plain([&report(end)], &sources("let x =\n\n")), @r"
    [E0550] Error: the title
       ╭─[ a.gadt:3:1 ]
       │
     1 │ let x =
       │        ┬
       │        ╰── blamed
    ───╯
    ");
}

#[test]
fn colour_changes_nothing_else() {
    let sources = sources("one two\nthree");
    let report =
        report(span_of(&sources, 0, "two\nthr")).with_label(span_of(&sources, 0, "one"), "");
    let coloured = render(
        &report.clone().with_hint("a hint"),
        &sources,
        Style::Coloured,
    );
    let without_codes: String = (coloured.split('\x1b'))
        .map(|part| part.split_once('m').map_or(part, |(_, text)| text))
        .collect();
    let plain = render_plain([&report.with_hint("a hint")], &sources);
    assert!(coloured.contains('\x1b'));
    assert!(without_codes.lines().map(str::trim_end).eq(plain.lines()));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_spans_are_drawn_with_all_their_messages(
        text in "([a ∀𝔸│\t\r\n\u{c}\u{2028}]{0,9}x{0,200}){0,4}",
        ends in prop::collection::vec((0..500_u32, 0..500_u32), 1..5),
    ) {
        let sources = sources(&text);
        let mut spans = ends.iter().map(|&(start, end)| Span { file: FileId(0), start, end });
        let primary = spans.next().unwrap();
        let report = spans.fold(report(primary), |report, span| report.with_label(span, "blamed"));
        let drawn = render_plain([&report], &sources);
        prop_assert!(drawn.lines().nth(1).unwrap().contains(&sources.locate(primary)));
        prop_assert_eq!(drawn.matches("blamed").count(), ends.len(), "{}", drawn);
    }

    #[test]
    fn positions_and_offsets_are_inverse(text in "([a∀𝔸\n]|\r\n|\ra){0,20}") {
        let file = SourceFile::new("", None, text.as_str());
        let offsets = text.char_indices().map(|(at, _)| at).chain([text.len()]);
        for offset in offsets.filter(|&at| !(text[..at].ends_with('\r') && text[at..].starts_with('\n'))) {
            for unit in [ColumnUnit::Byte, ColumnUnit::Utf16, ColumnUnit::Character] {
                let position = file.position(offset as u32, unit);
                prop_assert_eq!(file.offset(position, unit) as usize, offset);
            }
        }
    }
}
