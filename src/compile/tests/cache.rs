//! After any edit, a run with the cache gives what a run without it gives.

use std::path::Path;

use super::{MAIN, ROW, compiled_with, report, schemes, solved, table};
use crate::compile::{Cache, Options, Program, compile};

const CHAIN: &str = "\
external need : all n [0 <= n]. Num n -> ()
let inner n = need (n - 1)
let middle n = inner (n - 1)
let outer n = middle (n - 1)
let apart x = x
";

#[derive(Default)]
struct Editor(Cache);

impl Editor {
    /// The definitions of the root that had to be solved.
    fn open(&mut self, files: &[(&str, &str)]) -> String {
        let (options, bytes) = (Options::default(), files[0].1.as_bytes());
        let warm = compile(
            Path::new(MAIN),
            bytes,
            &table(files),
            &options,
            Some(&mut self.0),
        );
        let cold = compiled_with(files, &options);
        assert_eq!(report(&warm), report(&cold));
        assert_eq!(schemes(&warm), schemes(&cold));
        assert_eq!(warm.globals, cold.globals);
        let obligations = |program: &Program| {
            let all = program.root.outcomes.iter().flat_map(|it| it.obligations());
            all.map(|obligation| obligation.span).collect::<Vec<_>>()
        };
        assert_eq!(obligations(&warm), obligations(&cold));
        solved(&warm.root).join(" ")
    }

    fn edit(&mut self, source: &str) -> String {
        self.open(&[(MAIN, source)])
    }
}

#[test]
fn what_a_loop_or_a_handler_rests_on_is_part_of_the_key() {
    let source = "type item = char\nexception Found of int\nlet help x = x + 1
let id (x : item) = x
let find a = try for i = 0 to 3 do if help i = 2 then raise (Found i) done; a.(0) with Found i -> a.(i)";
    let mut editor = Editor::default();
    assert_eq!(editor.edit(source), "help id find");
    assert_eq!(editor.edit(&format!("\n\n{source}")), "");
    assert_eq!(editor.edit(&source.replace("char", "float")), "id");
    let raising = source.replace("x + 1", "if x < 0 then raise (Found x); x + 1");
    assert_eq!(editor.edit(&raising), "help find");
}

#[test]
fn moving_text_solves_nothing_again() {
    let source = format!("{ROW}{CHAIN}let wrong = outer 0\nlet part = function End -> ()");
    let mut editor = Editor::default();
    assert_eq!(editor.edit(&source), "inner middle outer apart wrong part");
    assert_eq!(editor.edit(&source), "");
    assert_eq!(
        editor.edit(&format!(
            "(* ∀ *)\n\n{}",
            source.replace("\nlet", "\n\n let")
        )),
        ""
    );
}

#[test]
fn a_change_spreads_only_as_far_as_schemes_change() {
    let mut editor = Editor::default();
    editor.edit(CHAIN);
    assert_eq!(
        editor.edit(&CHAIN.replace("need (n - 1)", "need   (n - 2 + 1)")),
        "inner"
    );
    assert_eq!(
        editor.edit(&CHAIN.replace("inner (n - 1)", "inner n")),
        "middle outer"
    );
}

#[test]
fn a_report_that_quotes_a_changed_callee_is_renewed() {
    let source = format!("{CHAIN}let wrong = outer 0");
    let mut editor = Editor::default();
    editor.edit(&source);
    assert_eq!(
        editor.edit(&source.replace("need (n - 1)", "need   (n - 1)")),
        "inner wrong"
    );
}

#[test]
fn a_half_typed_definition_costs_its_users_nothing() {
    let mut editor = Editor::default();
    editor.edit(CHAIN);
    assert_eq!(editor.edit(&CHAIN.replace("need (n - 1)", "need (n -")), "");
    assert_eq!(editor.edit(CHAIN), "");
}

#[test]
fn constructors_are_part_of_the_question() {
    let source =
        format!("{ROW}let one = Item ((), End)\nlet f = function End -> () | Item _ -> ()");
    let mut editor = Editor::default();
    editor.edit(&source);
    assert_eq!(editor.edit(&source.replace("n + 1", "n + 2")), "one f");
    assert_eq!(
        editor.edit(&format!("{source}\ndatacons Gap : Row (a, 1)")),
        "one f"
    );
}

#[test]
fn equal_texts_keep_their_own_places() {
    let mut editor = Editor::default();
    editor.edit("let x = () + 1\nlet x = () + 1");
    assert_eq!(
        editor.edit("let y = ()\nlet x = () + 1\nlet x = () + 1"),
        "y"
    );
}

#[test]
fn a_change_in_another_module_is_seen() {
    let main = (MAIN, "let x = Other.value\nlet y = ()");
    let mut editor = Editor::default();
    editor.open(&[main, ("other.gadt", "let value = 1")]);
    assert_eq!(
        editor.open(&[main, ("other.gadt", "let value = 0 + 1")]),
        ""
    );
    assert_eq!(editor.open(&[main, ("other.gadt", "let value = 2")]), "x");
}

#[test]
fn a_long_line_of_callers_is_not_solved_again() {
    let callers = (0..40).map(|it| format!("let f{} n = f{it} (n - 1)\n", it + 1));
    let source = format!("{CHAIN}let f0 = outer\n{}", callers.collect::<String>());
    let mut editor = Editor::default();
    editor.edit(&source);
    assert_eq!(
        editor.edit(&source.replace("need (n - 1)", "need   (n - 1)")),
        "inner"
    );
}

#[test]
fn allocating_sooner_is_a_change_even_with_the_same_scheme() {
    let source = |body| {
        format!(
            "external type Cell : type = \"'a ref\" external cell : a -> Cell a
let make x = {body}
let user = make (fun y -> y) ()"
        )
    };
    let mut editor = Editor::default();
    editor.edit(&source("fun () -> cell x"));
    assert_eq!(
        editor.edit(&source("let c = cell x in fun () -> c")),
        "make user"
    );
}

#[test]
fn a_refusal_is_looked_at_again_when_a_callee_changes_behind_its_scheme() {
    let source = |step| {
        format!(
            "let rec climb n = eif n <= 0 then 0 else let rest = climb (n - 1) in
               eif n <= 2 then rest + 1 else rest + {step}
             let check = let top = climb 9 in assert num 20 <= top; ()"
        )
    };
    let mut editor = Editor::default();
    for step in [2, 3, 2] {
        editor.edit(&source(step));
    }
    assert!(!compiled_with(&[(MAIN, &source(2))], &Options::default()).is_accepted());
    assert!(compiled_with(&[(MAIN, &source(3))], &Options::default()).is_accepted());
}
