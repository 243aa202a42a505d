//! What is printed, and the exit status.

use serde_json::json;

use super::Answer;
use crate::support::Scratch;

const LAST: &str = "let last a = a.(Array.length a - 1)\n";

#[test]
fn it_prints_types_contracts_and_a_count_and_writes_nothing() {
    let scratch = Scratch::with(&[("last.ml", LAST)]);
    let mut command = scratch.command(&["last.ml"]);
    let run = crate::support::Run::of(command.env("PATH", "")).exits(0);
    let contract = "(*@ r = last a  requires 1 <= length a *)";
    assert_eq!(
        run.stdout,
        format!("val last : 'a array -> 'a\n{contract}\n1 site: 1 required\n")
    );
    assert_eq!(
        (run.stderr.as_str(), scratch.listing()),
        ("", vec!["last.ml".to_owned()])
    );
}

#[test]
fn json_lists_each_site_with_its_place_and_verdict() {
    let answer = Answer::to(&format!(
        "{LAST}let half n = n / 2 + 7 / (1 + abs n)\nlet bad () = \"\".[0]\n"
    ));
    assert_eq!(
        (answer.status, answer.verdicts()),
        (2, vec!["required", "proved", "proved", "unproved"])
    );
    let place = json!({"file": "main.ml", "start": {"line": 1, "column": 14}, "end": {"line": 1, "column": 36}});
    assert_eq!(answer.json["sites"][0]["location"], place);
    assert_eq!(
        answer.json["schemes"][0]["requires"],
        json!(["1 <= length a"])
    );
}

#[test]
fn a_report_shows_the_site_the_calls_and_failing_values() {
    let source = format!(
        "{LAST}let newest log = last log\nlet () = print_int (newest (Array.make (abs (read_int ())) 0))\n"
    );
    let run = Scratch::with(&[("main.ml", &source)])
        .run(&["main.ml"])
        .exits(2);
    insta::assert_snapshot!(run.stderr + &run.stdout);
}

#[test]
fn what_follows_an_unproved_site_may_assume_it() {
    let answer = Answer::to(
        "let () =\n let a = [| 1; 2 |] and i = read_int () in\n print_int a.(i);\n print_int a.(i)",
    );
    assert_eq!(answer.verdicts(), ["unproved", "proved"]);
}

#[test]
fn a_site_in_an_object_is_skipped() {
    let answer = Answer::to("let o = object method at a = a.(0) end\nlet one = [| 1 |].(0)");
    assert_eq!(
        (answer.status, answer.verdicts()),
        (3, vec!["skipped", "proved"])
    );
}

#[test]
fn an_attribute_marks_an_expression_or_a_definition_as_trusted() {
    let source = "let pick () = (\"abc\".[read_int ()] [@trusted])\n\
                  let other () = \"abc\".[read_int ()] [@@invargent.trusted]\n";
    let run = Scratch::with(&[("main.ml", source)])
        .run(&["main.ml"])
        .exits(0);
    assert!(
        run.stdout.ends_with("2 sites: 2 trusted\n"),
        "{}",
        run.stdout
    );
}

#[test]
fn a_malformed_file_is_refused() {
    for (source, code) in [
        ("let x = (1 +", "E01"),
        ("let x = 1 + \"a\"", "E0901"),
        ("let x = y", "E0902"),
    ] {
        let answer = Answer::to(source);
        assert!(
            answer.status == 2 && answer.codes()[0].starts_with(code),
            "{}",
            answer.json
        );
    }
}

#[test]
fn files_are_read_as_people_save_them() {
    let text = "(* caf\u{e9} *)\r\nlet first s = s.[0]\r\n";
    let utf16 = [0xFF, 0xFE]
        .into_iter()
        .chain(text.encode_utf16().flat_map(u16::to_le_bytes));
    let latin1 = text.chars().map(|it| it as u8);
    for bytes in [
        text.into(),
        format!("\u{feff}{text}").into(),
        Vec::from_iter(utf16),
        Vec::from_iter(latin1),
    ] {
        let scratch = Scratch::with(&[]);
        scratch.write("a b.ml", bytes);
        assert_eq!(Answer::of(&scratch, "a b.ml").verdicts(), ["required"]);
    }
    assert_eq!(Answer::to("").status, 0);
}

#[test]
fn a_string_has_the_length_of_its_bytes() {
    assert_eq!(
        Answer::to("let a = \"\u{e9}\\u{20ac}\\n\".[5]\nlet b = \"\u{e9}\".[2]").verdicts(),
        ["proved", "unproved"]
    );
}

#[test]
fn a_folder_stands_for_the_files_below_it() {
    let files = [
        ("lib/a.ml", LAST),
        ("lib/deep/b.ml", "let x = 1 / 0"),
        ("lib/_build/c.ml", "let let"),
    ];
    let run = Scratch::with(&files).run(&["--json", "lib"]).exits(2);
    let name = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["file"].clone();
    assert_eq!(
        Vec::from_iter(run.stdout.lines().map(name)),
        ["lib/a.ml", "lib/deep/b.ml"]
    );
    Scratch::with(&files[..1]).run(&["."]).exits(0);
}

#[test]
fn large_and_deep_files_get_an_answer() {
    let many = |part: &str| part.repeat(5_000);
    for source in [
        format!("let f a = {}a.(0){}", many("("), many(")")),
        format!("let f a = {}a.(0)", many("print_int 1; ")),
        format!("let f a = {}a.(0)", many("let a = a in ")),
        format!("let f a x = {}a.(0)", many("if x = 1 then 0 else ")),
        format!("let f a = a.(0{})", many(" + 1")),
        format!("let f = [| {} |].(0)", many("1; ")),
        format!("let f = List.hd [ {} ]", many("1; ")),
        format!("let f a = {}a.(0)", many("fun _ -> ")),
        format!(
            "let f a = {}a.(0) <- 0{}",
            "for _ = 0 to 9 do ".repeat(300),
            " done".repeat(300)
        ),
        format!(
            "let d x = (x, x)\nlet f a = {}a.(0){}",
            "d (".repeat(60),
            ")".repeat(60)
        ),
        format!("let f a = a.(0)\n{}", "let f a = f a + f a\n".repeat(60)),
    ] {
        let answer = Answer::to(&source);
        assert!([0, 2, 3].contains(&answer.status), "{}", &source[..50]);
        assert!(
            answer.sites.len() == 1 || answer.status != 0,
            "{}",
            &source[..50]
        );
    }
}

#[test]
fn odd_programs_get_an_answer() {
    let bits = ["(0 | 1)"; 22].join(", ");
    for source in [
        "let f y = (-1) lsl y",
        "type t = { mutable n : int; next : t }\nlet rec walk t k = if k > 0 then walk t.next (k - 1) else t.n <- 5",
        &format!("let f = function {bits} -> 1 | _ -> \"a\".[0] |> Char.code"),
    ] {
        assert_eq!(Answer::to(source).status, 0, "{source}");
    }
}

#[test]
fn a_report_does_not_use_the_names_of_a_call_that_has_returned() {
    for (body, wanted) in [
        (
            "let c = ref (read_int ()) in ignore (copy !c); [| 1 |].(!c)",
            "!c <= 0",
        ),
        (
            "let a = [| read_int () |] in ignore (copy a.(0)); [| 1 |].(a.(0))",
            "a.(0) <= 0",
        ),
        ("[| 1 |].(next ())", "next () <= 0"),
    ] {
        let source = format!(
            "let copy inner = let other = inner in other\n\
             let next () = let inner = read_int () in inner\nlet _ = {body}"
        );
        let run = Scratch::with(&[("main.ml", &source)]).run(&["--format", "short", "main.ml"]);
        assert!(
            run.stderr.contains(&format!("cannot prove `{wanted}`")),
            "{run:?}"
        );
    }
}
