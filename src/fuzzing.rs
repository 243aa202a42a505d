//! What the targets under `.fuzz/` run. Each function panics if a stage breaks a promise.

use std::path::Path;

use crate::compile::{self, Options};
use crate::diagnostic::{Diagnostic, FileId, Sources, diagnostic_to_json, render_plain};
use crate::workers::on_large_stack;
use crate::{emit, query, syntax};

/// Words are not empty, come in order, and start and end between characters.
pub fn lexer(bytes: &[u8]) {
    let Ok(text) = syntax::decode(bytes) else {
        return;
    };
    let mut last_end = 0;
    for (start, end) in syntax::word_places(&text) {
        assert!(last_end <= start && start < end, "a word is out of place");
        assert!(text.get(start as usize..end as usize).is_some());
        last_end = end;
    }
}

/// Every report of the parser can be shown.
pub fn parser(bytes: &[u8]) {
    let Ok(text) = syntax::decode(bytes) else {
        return;
    };
    on_large_stack(|| {
        let mut sources = Sources::default();
        let file = sources.add(MAIN, text.as_str());
        show(&syntax::parse(file, &text).diagnostics, &sources);
    });
}

/// Every report can be shown, and every question answered. An accepted program can be
/// exported, and its interface parses.
pub fn pipeline(bytes: &[u8]) {
    on_large_stack(|| {
        let options = Options {
            jobs: 1,
            ..Options::default()
        };
        let program = compile::compile(Path::new(MAIN), bytes, &Vec::new(), &options, None);
        show(&program.diagnostics, &program.sources);
        query::inspect(&program, bytes.len() as u32 / 2);
        if let Some(last) = query::solved(&program).last() {
            let _ = query::explain(&program, &last.global.name);
        }
        if program.is_accepted() {
            let study = emit::ocaml::Study::new(&program, &Default::default());
            let interface = emit::interface(&study, Default::default());
            let errors = syntax::parse(FileId::default(), &interface).diagnostics;
            let is_error = |it: &&Diagnostic| it.severity == crate::Severity::Error;
            let error = errors.iter().find(is_error);
            assert!(error.is_none(), "{interface}\n{error:?}");
            let export = study.export(&Default::default());
            show(&export.diagnostics, &program.sources);
            emit::smt2(&program);
        }
    });
}

/// Any bytes get an answer as a `.ml` file, and every report can be shown.
pub fn ocaml(bytes: &[u8]) {
    on_large_stack(|| {
        let path = Path::new("main.ml");
        let neighbours = crate::ocaml::Neighbours::of(path, &[], &|_| None);
        let checked = crate::ocaml::check(
            path,
            bytes,
            &neighbours,
            crate::ocaml::Numbers::of(bytes.len() % 2 == 1),
            None,
            &mut Default::default(),
        );
        show(&checked.diagnostics, &checked.sources);
        checked.listing();
    });
}

const MAIN: &str = "main.gadt";

fn show(diagnostics: &[Diagnostic], sources: &Sources) {
    for diagnostic in diagnostics {
        let span = diagnostic.primary.span;
        let text = sources.get(span.file).map(|file| file.text());
        let blamed = text.and_then(|text| text.get(span.start as usize..span.end as usize));
        assert!(blamed.is_some(), "outside its file: {diagnostic:?}");
        diagnostic_to_json(diagnostic, sources);
    }
    render_plain(diagnostics, sources);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_that_is_cut_off_anywhere_passes_every_target() {
        let text = "datatype T : num\ndatacons K : ∀n [0 ≤ n]. Num n ⟶ T n (* é *)\n\
                    let f = efunction K x when x > 1 -> x / 2, \"s\" | _ -> 0, \"\"\n";
        assert!(crate::check(text).is_accepted());
        for end in 0..=text.len() {
            let bytes = &text.as_bytes()[..end];
            lexer(bytes);
            parser(bytes);
            pipeline(bytes);
        }
    }

    #[test]
    fn an_ocaml_file_that_is_cut_off_anywhere_gets_an_answer() {
        let text = "type r = { mutable n : int } (* é *)\n\
                    let f ?(k = 0) r a = for i = k to r.n do a.(i) <- \"s\".[i mod 2] done\n";
        (0..=text.len()).for_each(|end| ocaml(&text.as_bytes()[..end]));
    }
}
