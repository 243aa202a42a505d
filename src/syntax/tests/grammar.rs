//! What each spelling means, shown by a plainer spelling of the same tree.

use super::{blamed, print, shape, tree};
use crate::syntax::ast::{Condition, ExprKind, ItemKind, Literal};

#[track_caller]
fn same(written: &str, plain: &str) {
    let (first, second) = (tree(written), tree(plain));
    let printed = print::program(&first);
    assert!(
        shape(&first) == shape(&second),
        "{written}\nreads as {printed}"
    );
}

#[track_caller]
fn same_expr(written: &str, plain: &str) {
    same(&format!("let it = {written}"), &format!("let it = {plain}"));
}

#[track_caller]
fn same_type(written: &str, plain: &str) {
    same(&format!("val it : {written}"), &format!("val it : {plain}"));
}

#[track_caller]
fn expr(written: &str) -> ExprKind {
    match tree(&format!("let it = {written}")).items.remove(0).kind {
        ItemKind::Let { mut bindings, .. } => bindings.remove(0).body.kind,
        other => panic!("{other:?}"),
    }
}

#[test]
fn operators_group_by_precedence() {
    same_expr(
        "a; b, c + 2 * f x - d / 4",
        "a; (b, ((c + (2 * (f x))) - (d / 4)))",
    );
    same_expr("- f x / 2", "(-1 * (f x)) / 2");
    same_expr("x * 3", "3 * x");
    same_expr("60 * 60 * x", "3600 * x");
    same_expr("Node l r", "(Node l) r");
    same_expr("f Leaf x", "f (Leaf) x");
}

#[test]
fn a_minus_after_an_operand_subtracts() {
    for written in ["i-1", "i -1", "i- 1"] {
        same_expr(written, "i - 1");
        same_type(&format!("Num ({written})"), "Num (i - 1)");
    }
    same_expr(
        "if i<-1 then i + -1 else -1",
        "if i < (-1) then i + (-1) else (-1)",
    );
}

#[test]
fn keyword_forms_reach_to_the_right() {
    same_expr("1 + let x = 2 in x, 3", "1 + (let x = 2 in (x, 3))");
    same_expr("a, fun x -> b; c", "a, (fun x -> (b; c))");
    same_expr("if c then a; b else d; e", "if c then (a; b) else (d; e)");
    same_expr(
        "function A -> match x with B -> 1 | C -> 2",
        "function A -> (match x with B -> 1 | C -> 2)",
    );
}

#[test]
fn an_if_without_else_keeps_one_statement() {
    same_expr("if c then a; d; e", "(if c then a); (d; e)");
    same_expr("if c then if b then a; d", "(if c then (if b then a)); d");
    same_expr(
        "if c then assert num 0 < n; d",
        "(if c then (assert num 0 < n; ())); d",
    );
    same_expr("if c then (a; b); d", "(if c then (a; b)); d");
    same_expr(
        "if c then let x = a in b; d",
        "if c then (let x = a in (b; d))",
    );
    same_expr(
        "if c then if b then x else y",
        "if c then (if b then x else y)",
    );
}

#[test]
fn conditions_mix_comparisons_and_booleans() {
    same_expr(
        "if i < n && p x || (i + 1) = n then a",
        "if ((i < n) && (p x)) || (i + 1 = n) then a",
    );
    let condition = |written| match expr(written) {
        ExprKind::If { condition, .. } => *condition,
        other => panic!("{other:?}"),
    };
    assert!(matches!(
        condition("if not (i < n) then a"),
        Condition::Not(_)
    ));
    assert!(
        matches!(condition("if not b then a"), Condition::Boolean(call) if call.negated().is_some())
    );
}

#[test]
fn patterns_group_by_precedence() {
    same_expr(
        "function a, B c as d, e -> 0",
        "function (a, (B c)) as (d, e) -> 0",
    );
    same_expr(
        "function A | B, 1 as x -> 0",
        "function (A | (B, 1)) as x -> 0",
    );
    same_expr(
        "function A -1 | M.B (0 | 1) -> 0",
        "function (A (-1)) | (M.B (0 | 1)) -> 0",
    );
}

#[test]
fn types_group_by_precedence() {
    same_type(
        "a, b -> ex k. Num k, c -> d",
        "(a, b) -> (((ex k. (Num k)), c) -> d)",
    );
    same_type(
        "Num (2n + (1/2) k - 3 * m + -n)",
        "Num (((2 n + 1/2 k) - 3 m) + -1 n)",
    );
    same_type("∃.T", "ex . T");
    same_type("all a b n. a", "∀a, b, n. a");
    same_type(r"\A a. a → \E k. a", "all a. a -> exists k. a");
}

#[test]
fn a_conjunction_binds_tighter_than_a_disjunction() {
    same_type(
        "all [i <= j && j <> k || false && k = 1]. T",
        "all [(i ≤ j ∧ j ≠ k) ∨ (false ∧ k = 1)]. T",
    );
    same_type(
        "all [i <= min || min||max (i, j) || max <= i]. T",
        "all [i <= (min) || (min||max (i, j)) || (max) <= i]. T",
    );
}

#[test]
fn parentheses_hold_a_formula_or_one_side_of_a_comparison() {
    same_type("all [(((n) + 1) <= (k))]. T", "all [n + 1 <= k]. T");
    same_type(
        "all [((n + 1) <= k || (k) = 2) && (a, b) = c]. T",
        "all [(n + 1 <= k || k = 2) && a, b = c]. T",
    );
    same_type(
        "all [(ex k [(0 <= k)]. Num k) = a]. T",
        "all [ex k [0 <= k]. Num k = a]. T",
    );
}

#[test]
fn an_extremum_is_put_on_the_right() {
    same_type("all n [min (i, j) <= n]. T", "all n [n >= min (i, j)]. T");
    same_type(
        "all [min|max (v, w) ∧ min||max (v, w)]. T",
        "all [0 = max (v, w) && 0 >= min (v, w)]. T",
    );
    same_type(
        "all min, max [min <= max]. T",
        "all min, max [(min) <= (max)]. T",
    );
}

#[test]
fn older_spellings_mean_the_same() {
    same(
        "newtype V : num newcons K : Int ⟶ V 0",
        "datatype V : num datacons K : Int --> V 0",
    );
    same(
        "type V = .. : type * num type W = ..",
        "datatype V : type * num datatype W",
    );
    same_expr("assert i <= n; x", "assert num i <= n; x");
    same_expr("assert = type a (f b); x", "assert type a = f b; x");
}

#[test]
fn harmless_habits_of_ocaml_are_accepted() {
    same_expr(
        "if c then begin a; b; end else begin end",
        "if c then (a; b) else ()",
    );
    same("let a = 1;; let b = 2 ;;", "let a = 1 let b = 2");
    same_expr("let f x y = x; in f", "let f = fun x y -> x in f");
}

#[test]
fn newer_keywords_are_still_names() {
    let source = "let f W x = W x (W, W) W K\nlet g W = assert type f W x = W; W\n\
                  let rec W x = match W x with W -> if W x = 0 then f W K\nlet h = f W K\nlet W = W";
    let plain = shape(&tree(&source.replace('W', "plain")));
    for word in [
        "and", "open", "val", "not", "begin", "end", "min", "max", "num", "all", "ex", "exists",
    ] {
        let found = shape(&tree(&source.replace('W', word)));
        assert!(found == plain.replace("plain", word), "{word}");
    }
}

#[test]
fn newer_keywords_are_keywords_where_a_name_cannot_be() {
    let program =
        tree("open A open B\nlet rec f x = g x and g (a, b) = and a\nopen C\nval f : a val g : a");
    let kinds: Vec<_> = program.items.iter().map(|item| &item.kind).collect();
    assert!(matches!(
        kinds[..],
        [
            ItemKind::Open(_),
            ItemKind::Open(_),
            ItemKind::Let { bindings, .. },
            ItemKind::Open(_),
            ItemKind::Declaration { .. },
            ItemKind::Declaration { .. },
        ] if bindings.len() == 2
    ));
}

#[test]
fn indentation_does_not_change_a_correct_program() {
    let source = "let f x = let y = x in if g y z = 0 then y else z let h = 1 test f h; f 2";
    same(&source.replace(' ', "\n"), source);
    same(&source.replace(' ', "\n  "), source);
}

#[test]
fn literals_have_their_ocaml_values() {
    same_expr("0xFF, 0o17, 0b101, 1_000", "255, 15, 5, 1000");
    let string = |bytes: &[u8]| ExprKind::Literal(Literal::String(bytes.to_vec()));
    assert_eq!(
        expr(r#""\065\x42\o103\u{e9}\"\n""#),
        string("ABCé\"\n".as_bytes())
    );
    assert_eq!(expr("\"a\\\n    b (* c\""), string(b"ab (* c"));
    assert_eq!(expr(r"'\''"), ExprKind::Literal(Literal::Char(b'\'')));
    assert_eq!(
        expr("-1.5e3"),
        ExprKind::Literal(Literal::Float("-1.5e3".to_owned()))
    );
    let huge = "123456789012345678901234567890";
    assert!(matches!(expr(huge), ExprKind::Numeral(value) if value.to_string() == huge));
}

#[test]
fn comments_nest_and_may_hold_quotes() {
    same_expr("(* a (* b *) c *) 1 (**)", "1");
    same_expr("(* \"*)\" and '\"' *) 1", "1");
    same_expr("(* a 5\" nail *) \"x\"", "\"x\"");
}

#[test]
fn doc_comments_attach_to_items_and_lets_only() {
    let program =
        tree("(** One. *) (* no *) (** Two. *) let a = (** Lost. *) 1 (*** no *) let b = 2");
    let docs: Vec<_> = program
        .items
        .iter()
        .map(|item| item.doc.as_deref())
        .collect();
    assert_eq!(docs, [Some("One.\n\nTwo."), None]);
    assert!(
        matches!(expr("(** Why. *) let x = 1 in x"), ExprKind::Let { doc: Some(doc), .. } if doc == "Why.")
    );
}

#[test]
fn indentation_that_matches_the_reading_gets_no_warning() {
    let sources = [
        "let f c =\n  if c then a else\n  b;\n  d",
        "let f c =\n  if c then a\n  else\n    b;\n    d",
        "let f c =\n  if c then a else (b;\n  d)",
        "let f c =\n  if c then\n    a;\n  d",
        "let f c =\n  if c then a;\n  if d then b;\n  e",
    ];
    for source in sources {
        assert_eq!(blamed(source), [], "{source}");
    }
}
