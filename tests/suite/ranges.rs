//! Programs in the plain style, each with the scheme of its `f`, and wrong twins that are refused.

use crate::support::{Scratch, files_under, project_path};

const PRELUDE: &str = "\
open Option
open List
external let any : () -> Int = \"fun () -> 0\"
external let coin : () -> Bool = \"Random.bool\"
";

fn checked(source: &str) -> invargent::Checked {
    invargent::check(format!("{PRELUDE}{source}"))
}

macro_rules! infers {
    ($($name:ident: $source:expr => $scheme:expr;)*) => {$(
        #[test]
        fn $name() {
            let checked = checked($source);
            assert!(checked.is_accepted(), "{}", checked.rendered_reports());
            assert_eq!(checked.scheme("f").unwrap(), $scheme);
        }
    )*};
}

/// Each program is accepted, and is refused once the first text in it is changed to the second.
macro_rules! twins {
    ($($name:ident: $source:expr, $right:expr => $wrong:expr;)*) => {$(
        #[test]
        fn $name() {
            let right = checked($source);
            assert!(right.is_accepted(), "{}", right.rendered_reports());
            let reports = checked(&$source.replacen($right, $wrong, 1)).rendered_reports();
            assert!(reports.contains("[E04"), "{reports}");
            assert!(!reports.contains("?1") && !reports.contains("eif"), "{reports}");
        }
    )*};
}

infers! {
an_annotation_is_not_narrowed_to_keep_a_sum_exact:
    "let f v : all n. Array.Array (Int, n) -> Int =
       let s = ref 0 in for i = 0 to Array.length v - 1 do s := !s + v.(i) done; !s"
    => "∀n. Array.Array (Int, n) → Int";
    branches_meet_in_a_range:
        "let f n = if coin () then n + 3 else n - 1"
        => "∀n. Num n → ∃k[n ≤ k + 1 ∧ k ≤ n + 3]. Num k";
    a_range_that_says_nothing_is_an_int:
        "let rec f = function Nil -> 0 | Cons (x, rest) -> x - f rest"
        => "∀n. List (Int, n) → Int";
    an_exact_result_stands:
        "let rec f n = if n <= 0 then Nil else Cons ('x', f (n - 1))"
        => "∀n[0 ≤ n]. Num n → List (Char, n)";
    two_values_that_meet_are_not_equated:
        "let f a b = if coin () then a + 1 else b"
        => "∀n, k. Num n → Num k → ∃i[min (n + 1, k) ≤ i ∧ i ≤ max (n + 1, k)]. Num i";
    recursion_is_not_cut_short_to_make_an_equation_hold:
        "let rec f n = if n <= 1 then 0 else f (n / 2) + 1"
        => "∀n. Num n → ∃k[0 ≤ k ∧ k ≤ max (n - 1, 0)]. Num k";
    an_equation_from_one_branch_does_not_cut_another:
        "let rec f a b = match a, b with Nil, _ -> b | _, Nil -> a
           | Cons (x, xs), Cons (_, ys) -> if coin () then Cons (x, f xs b) else Cons (x, f xs ys)"
        => "∀a, n, k. List (a, n) → List (a, k) → ∃i[n ≤ i ∧ k ≤ i ∧ i ≤ n + k]. List (a, i)";
    a_callback_takes_a_range:
        "let rec f n act = if n > 0 then (act n; f (n - 1) act)"
        => "∀n. Num n → ((∃k[1 ≤ k ∧ k ≤ n]. Num k) → ()) → ()";
    elements_that_are_positions_are_asked_for:
        "let f v w = Array.iter (fun i -> Array.set w i 'x') v"
        => "∀k, i. Array.Array ((∃n[0 ≤ n ∧ n + 1 ≤ i]. Num n), k) [read] → Array.Array (Char, i) → ()";
    a_new_array_holds_any_number:
        "let f n = Array.make n 1"
        => "∀n[0 ≤ n]. Num n → Array.Array (Int, n)";
    a_last_case_knows_the_others:
        "let f = function Nil -> 'n' | other -> head other"
        => "∀n. List (Char, n) → Char";
    a_case_knows_that_one_of_several_patterns_is_left:
        "let f a b = match a, b with Nil, Nil -> 'n' | _ -> head (append a b)"
        => "∀n, k. List (Char, n) → List (Char, k) → Char";
    what_is_left_may_be_inside_a_constructor:
        "let f = function None -> 'n' | Some (Nil, Nil) -> 'e' | Some (a, b) -> head (append a b)"
        => "Option (∃n, k. (List (Char, n), List (Char, k))) → Char";
    a_last_refutation_gives_a_precondition:
        "let f = function Cons (_, Cons (x, _)) -> x | _ -> assert false"
        => "∀a, n[2 ≤ n]. List (a, n) → a";
    a_library_test_carries_its_fact:
        "let f l = if is_empty l then None else Some (head l)"
        => "∀a, n. List (a, n) → Option a [1 ≤ n]";
    a_test_may_guard_a_later_round:
        "let fits v i = 0 <= i && i < Array.length v
         let f v k = let put i = Array.set v i 'x' in
           let rec go i = put i; if fits v (i + k) then go (i + k) in if fits v 0 then go 0"
        => "∀n, k. Array.Array (Char, n) → Num k → ()";
    a_test_that_fails_guards_what_follows:
        "let f l = if is_empty l then runtime_failure \"empty\"; head l"
        => "∀a, n. List (a, n) → a";
    a_search_that_finds_something_had_something_to_search:
        "let f l = match find (fun _ -> coin ()) l with None -> 'n' | _ -> head l"
        => "∀n. List (Char, n) → Char";
    a_named_comparison_carries_its_fact:
        "let f v i = let fits = 0 <= i && i < Array.length v in if fits then Array.set v i 'x'"
        => "∀n, k. Array.Array (Char, n) → Num k → ()";
    a_local_function_is_polymorphic:
        "let f = let twice x = x, x in twice 'a', twice \"b\""
        => "((Char, Char), (String, String))";
    a_divisor_is_not_zero:
        "let f a b = Io.print_int (a / b)"
        => "∀n, k[k ≠ 0]. Num n → Num k → ()";
    an_equality_of_indices_is_a_proof:
        "datatype Equal : num * num  datacons Equal : all n. Equal (n, n)
         let f a b = if a - b = 0 then Some Equal else None"
        => "∀n, k. Num n → Num k → Option (Equal (n, k))";
    a_recursive_result_hides_a_type:
        "datatype Nest : type
         datacons Flat : Nest Char
         datacons Deep : all a. Nest a --> Nest (a, a)
         let rec f = efunction Flat -> Flat | Deep inner -> eif coin () then Deep inner else f inner"
        => "∀a. Nest a → ∃b. Nest b";
}

twins! {
    a_cell_has_a_range:
        "let f () = let v = Array.make 3 'x' in let at = Ref.make 0 in
           Ref.set at 2; Array.get v (Ref.get at)",
        "at 2" => "at 3";
    an_alias_writes_to_the_same_range:
        "let f () = let v = Array.make 2 0 in let w = v in
           Array.set w 0 1; Array.get v (Array.get v 0)",
        "w 0 1" => "w 0 2";
    a_callee_that_writes_is_not_covariant:
        "let spoil v = Array.set v 0 (1 + 0 * Array.get v 0)
         let f () = let v = Array.make 2 0 in spoil v; Array.get v (Array.get v 0)",
        "1 + 0 *" => "1 + 1 *";
    a_field_that_takes_values_is_not_covariant:
        "datatype Sink : type  datacons Sink : all a. (a -> Char) --> Sink a
         let feed : Sink (ex k [0 <= k && k <= 1]. Num k) -> Char = fun (Sink take) -> take 1
         let f = let v = Array.make 2 'x' in feed (Sink (fun i -> Array.get v i))",
        "k <= 1" => "k <= 2";
    a_phantom_parameter_is_not_covariant:
        "datatype Slot : type  datacons Slot : all a. Int --> Slot a
         external slot : all a. a -> Slot a
         external read : all a. Slot a -> a
         external write : all a. Slot a -> a -> ()
         let f () = let s = slot 0 in write s 1; assert num read s <= 1; ()",
        "s 1;" => "s 2;";
    an_accumulator_has_a_range:
        "let f l = Array.make (fold_left (fun n _ -> n + 2) 0 l) 'x'
         let g = f (Cons ('a', Nil))",
        "n + 2" => "n - 2";
    a_function_passed_by_name_is_called_at_many_indices:
        "let down n = n - 1
         let f = iter (fun i -> assert num 0 <= i; ()) (map down (Cons (1, Cons (4, Nil))))",
        "(1, " => "(0, ";
    a_callback_that_is_named_twice_keeps_its_calls_apart:
        "let gap f x = f x, f (x + 2)
         let f () = let low, high = gap (fun y -> 3 * y) (any ()) in assert num low + 6 = high; ()",
        "3 * y" => "4 * y";
    a_string_literal_has_its_length:
        "let digits = \"01234567\"
         let f () = let d = any () in
           if 0 <= d && d < 8 then String.get digits d else String.get \"?!\" 1",
        "d < 8" => "d <= 8";
    a_string_has_some_length:
        "let f n = let s = Int.to_string n in
           if String.length s > 0 then String.get s 0 else ' '",
        "s 0 else" => "s 1 else";
    a_position_needs_no_pattern:
        "let f = let v = Array.make 3 'x' in Array.init 3 (fun i -> Array.get v (2 - i))",
        "2 - i" => "3 - i";
    a_failure_guards_what_follows:
        "let f v = let i = any () in
           if i < 0 || i >= Array.length v then runtime_failure \"no\"; Array.get v i",
        "runtime_failure" => "Io.print";
    an_operand_that_is_skipped_tells_nothing:
        "let f v = let i = any () in
           if 0 <= i && i < Array.length v && Array.get v i > 0 then Array.get v i else 0",
        "else 0" => "else Array.get v i";
    a_test_that_is_skipped_tells_nothing:
        "let fits v i = 0 <= i && i < Array.length v
         let f v = let i = any () in if i > 3 && fits v i then Array.get v i else 'x'",
        "else 'x'" => "else Array.get v i";
    an_option_carries_a_fact:
        "let peek v i = if 0 <= i && i < Array.length v then Some (Array.get v i) else None
         let f v = let i = any () in match peek v i with Some c -> Array.set v i c | None -> ()",
        "v i c" => "v (i + 1) c";
    a_remainder_is_below_its_divisor:
        "let f v = let n = Array.length v in let a = any () in
           if n > 0 then Array.get v (a - n * (a / n)) else 'x'",
        "(a - n" => "(a + 1 - n";
    a_product_has_a_sign:
        "let f () = let a = any () in let b = any () in
           if a >= 0 && b >= 0 then Array.fill (Array.make (a * b) 'x') 'y'",
        "b >= 0" => "b >= -1";
    a_guard_above_tells_nothing:
        "let f = let g = function Nil -> 'n' | other -> head other in g Nil",
        "Nil ->" => "Nil when coin () ->";
    several_patterns_that_are_left_tell_only_what_each_does:
        "datatype Coin : num  datacons Blank : Coin 0  datacons Debt : Coin (-2)  datacons Five : Coin 5
         external worth : all n. Coin n -> Num n
         external draw : () -> ex n. Coin n
         let f () = let c = draw () in match c with Blank -> 0 | _ -> 100 / worth c",
        "with Blank" => "with Debt";
    a_cell_holds_lists_of_many_lengths:
        "let f () = let cell = Ref.make (Cons ('a', Nil)) in
           Ref.set cell (Cons ('b', Ref.get cell)); head (Ref.get cell)",
        "Cons ('b', Ref.get cell)" => "Nil";
}

#[test]
fn a_search_by_cases_whose_faces_multiply_ends() {
    let source = "let rec walk x y rest w h =
          if x >= w then y
          else if rest + 2 * h > w then walk x (y + 1) (rest + 2 * h - 2 * w) w h
          else walk (x + 1) y (rest + 2 * h) w h
        let f () = let w = any () in let h = any () in
          if 0 <= h && h <= w then (assert num walk 0 0 0 w h <= h - 1; ())";
    assert!(checked(source).rendered_reports().contains("[E0404]"));
}

#[test]
fn a_report_names_the_part_of_a_callback_that_it_is_about() {
    for (call, phrase) in [
        ("give positive", "the first argument of positive"),
        ("give_two second", "the second argument of second"),
        ("take Int.neg", "the result of Int.neg"),
    ] {
        let source = format!(
            "external give : (Int -> ()) -> ()
             external give_two : (Int -> Int -> ()) -> ()
             external take : (Int -> ex k [0 <= k]. Num k) -> ()
             external second : Int -> (ex k [0 <= k]. Num k) -> ()
             let positive n = assert num 0 <= n; ()
             let f = {call}"
        );
        let reports = checked(&source).rendered_reports();
        assert!(reports.contains(&format!("`0 <= {phrase}`")), "{reports}");
    }
}

#[test]
fn a_branch_that_only_a_callee_rules_out_is_warned_of() {
    let source = "let cap n = if n > 5 then (if coin () then 5 else 0) else if n < 0 then 0 else n
        let f () = let v = Array.make 2 'x' in
          if cap 1 = 1 then Array.get v 0 else Array.get v 9";
    let checked = checked(source);
    assert!(checked.is_accepted());
    assert_eq!(checked.rendered_reports().matches("[W0401]").count(), 1);
}

#[test]
fn a_list_that_is_built_from_itself_proves_nothing() {
    let source = "let f () = let rec ones = Cons (1, ones) in
        match ones with Nil -> () | Cons _ -> assert num 1 <= 0; ()";
    assert!(!checked(source).is_accepted());
}

#[test]
fn a_range_is_not_told_apart_from_the_type_that_it_equals() {
    let source = "datatype Tag : type  datacons Whole : Tag Int
        let f : Tag (ex k. Num k) -> () = function Whole -> assert false
        let boom = f Whole";
    assert!(!checked(source).is_accepted());
}

/// Where `ocamlc` is installed, a run also compiles the export.
#[test]
fn programs_written_from_the_syntax_alone_are_accepted() {
    let (scratch, paths) = (
        Scratch::with(&[]),
        files_under(&project_path("tests/plain"), "gadt"),
    );
    scratch.copy_programs("tests/plain", ".");
    let names: Vec<&str> = paths
        .iter()
        .filter_map(|it| it.file_name()?.to_str())
        .collect();
    assert!(names.len() > 30);
    scratch.run(&names).exits(0);
}
