//! OCaml's core in `.gadt` files: what is inferred, what is refused, and what keeps its old meaning.

use crate::support::{Run, Scratch, has_tool};

const PRELUDE: &str = "\
exception Found of int
type point = { x : int; y : int }
type 'a box = { mutable held : 'a }
let two = [| 'a'; 'b' |]
";

macro_rules! infers {
    ($prelude:expr; $($name:ident: $source:expr => $scheme:expr;)*) => {$(
        #[test]
        fn $name() {
            let checked = invargent::check(format!("{}{}", $prelude, $source));
            assert!(checked.is_accepted(), "{}", checked.rendered_reports());
            assert_eq!(checked.scheme("f").unwrap(), $scheme);
        }
    )*};
}

macro_rules! refuses {
    ($($name:ident: $source:expr => $code:expr;)*) => {$(
        #[test]
        fn $name() {
            let checked = invargent::check(format!("{PRELUDE}{}", $source));
            let codes: Vec<_> = checked.reports().iter().map(|it| it.code).collect();
            assert_eq!(codes, [$code], "{}", checked.rendered_reports());
        }
    )*};
}

infers! { PRELUDE;
a_loop_that_may_not_run_asks_for_nothing_then:
    "let f a lo hi = for i = lo to hi do a.(i) <- () done"
    => "∀n, k, i[i + 1 ≤ k ∨ (0 ≤ k ∧ i + 1 ≤ n)]. Array.Array ((), n) → Num k → Num i → ()";
a_constructor_that_holds_no_element_does_not_widen_its_range:
    "let f s = let rec from i =
       if i >= String.length s then Error \"none\" else if s.[i] = ' ' then Ok i else from (i + 1) in from 0"
    => "∀n. String.Text n → Result.Result ((∃k[0 ≤ k ∧ k + 1 ≤ n]. Num k), String)";
a_variable_is_related_to_the_counter:
    "let f n = let l = ref [] in for _ = n downto 1 do l := () :: !l done; !l"
    => "∀n, k[k = max (n, 0)]. Num n → List.List ((), k)";
two_variables_are_related:
    "let f n = let i = ref 0 and j = ref 0 in while !i < n do incr i; j := !j + 2 done; !j - 2 * !i"
    => "∀n. Num n → Num 0";
a_comparison_with_the_empty_list_tells_the_length:
    "let rec f l = if [] = List.tl l then List.hd l else f (List.tl l)"
    => "∀a, n[1 ≤ n]. List.List (a, n) → a";
a_comparison_with_an_empty_literal_is_a_guard:
    "let f l v s = if l <> [] then List.hd l else if v <> [||] then v.(0) else if s = \"\" then ' ' else s.[0]"
    => "∀n, k, i. List.List (Char, n) → Array.Array (Char, k) → String.Text i → Char";
branches_that_write_are_joined:
    "let f c = let i = ref 0 in (if c then incr i); two.(!i)" => "Bool → Char";
a_flag_tells_where_a_loop_stopped:
    "let f s = let i = ref 0 and found = ref false in
       while not !found && !i < String.length s do if s.[!i] = ' ' then found := true else incr i done;
       if !found then s.[!i] else ' '"
    => "∀n. String.Text n → Char";
a_cell_that_a_closure_writes_has_a_range:
    "let f l = let n = ref 0 in List.iter (fun () -> incr n) l; !n"
    => "∀n. List.List ((), n) → ∃k[0 ≤ k]. Num k";
an_exception_carries_a_range:
    "let f s = try String.iteri (fun i c -> if c = ' ' then raise (Found i)) s; ' ' with Found i -> s.[i]"
    => "∀n. String.Text n → Char";
a_handler_knows_every_state_of_the_body:
    "let f g = let i = ref 0 in try g (); i := 1; g (); 'x' with _ -> two.(!i)" => "(() → ()) → Char";
what_follows_a_raise_knows_that_it_did_not_happen:
    "let f i = if i < 0 || i > 1 then invalid_arg \"f\"; two.(i)" => "∀n. Num n → Char";
an_exception_may_declare_its_range:
    "exception At : all i [0 <= i && i <= 1]. Num i --> Stdlib.Exn\nlet f g = try g () with At i -> two.(i)"
    => "(() → Char) → Char";
a_remainder_has_the_sign_of_the_dividend: "let f i = two.(i mod 2)" => "∀n[0 ≤ n]. Num n → Char";
a_mask_bounds_any_number: "let f i = two.(i land 1)" => "∀n. Num n → Char";
literals_have_their_lengths: "let f = [(); ()] @ () :: []" => "List.List ((), 3)";
other_values_than_numbers_can_be_compared: "let f (s : string) t = s < t" => "String → String → Bool";
an_annotation_leaves_the_indices_free: "let f (n : int) : int = n + 1" => "∀n. Num n → Num (n + 1)";
an_annotated_container_takes_any_elements:
    "let f : unit list ref = ref []" => "Ref.Ref (∃n. List.List ((), n))";
a_variant_has_no_indices:
    "type 'a tree = Leaf | Node of 'a forest and 'a forest = ('a * 'a tree) list\nlet f x = Node [x, Leaf]"
    => "∀a. a → Tree a";
an_operator_has_the_precedence_of_its_first_symbol:
    "let ( *> ) a b = 2 * a + b\nlet f = 1 + 2 *> 3" => "Num 8";
an_immutable_field_is_one_number:
    "let f p = if 0 <= p.x && p.x < 2 then two.(p.x) else ' '" => "Point → Char";
a_contract_of_ocaml_becomes_a_scheme:
    "let f n = Bytes.get (Bytes.init n (fun i -> two.(i))) 0" => "∀n[1 ≤ n ∧ n ≤ 2]. Num n → Char";
our_library_hides_ocaml_s: "open List\nlet f l = assoc () (tail l)" => "∀a, n[1 ≤ n]. List (((), a), n) → a";
a_format_has_the_type_of_its_text: "let f = Printf.sprintf \"%5.2f%% %s\"" => "Float → String → String";
an_operator_can_be_passed: "let f l = List.fold_left ( + ) 0 l" => "∀n. List.List (Int, n) → Int";
a_pipe_is_a_call:
    "let f n = let l = ref [] in for i = 1 to n do l := i :: !l done; !l |> List.map succ |> List.length"
    => "∀n. Num n → ∃k[k = max (n, 0)]. Num k";
a_boolean_is_asserted_at_run_time: "let f b n = assert (b && 0 <= n)" => "∀n[0 ≤ n]. Bool → Num n → ()";
}

refuses! {
one_round_too_many: "let f a = for i = 0 to Array.length a do a.(i) <- () done" => "E0401";
one_step_too_far: "let f () = let i = ref 0 in while !i < 2 do incr i done; two.(!i)" => "E0401";
a_write_in_one_branch: "let f c = let i = ref 0 in (if c then i := 2); two.(!i)" => "E0401";
a_write_in_a_packed_branch:
    "let f c = let i = ref 0 in let _ = eif c then (i := 2; 1) else 0 in two.(!i)" => "E0401";
a_write_in_an_operand: "let f () = let i = ref 0 in ignore (i := 2; 1); two.(!i)" => "E0401";
a_write_through_an_alias: "let f () = let i = ref 0 in let j = i in j := 2; two.(!i)" => "E0401";
a_write_in_a_closure: "let f () = let i = ref 0 in let g () = i := 2 in g (); two.(!i)" => "E0401";
a_variable_keeps_its_type: "let f () = let x = ref [] in x := [1]; x := ['a']" => "E0301";
a_handler_after_a_write_that_is_undone:
    "let f g = let i = ref 0 in try i := 2; g (); i := 0; 'x' with _ -> two.(!i)" => "E0401";
a_callback_may_raise_anything:
    "let f p = try (if p () then raise (Found 1)); 'x' with Found i -> two.(i)" => "E0401";
so_may_a_function_with_a_raise_in_it:
    "let g () = raise (Found 2)\nlet f c = try (if c then raise (Found 1)); g () with Found i -> two.(i)" => "E0401";
so_may_a_function_that_keeps_another:
    "let hook = ref (fun () -> ())\nlet g () = !hook ()
     let f c = try (if c then raise (Found 1)); g (); 'x' with Found i -> two.(i)" => "E0401";
a_local_function_raises_with_the_later_state:
    "let f () = let i = ref 0 in try let g () = raise Exit in i := 2; g () with Exit -> two.(!i)" => "E0401";
a_mutable_field_may_have_changed:
    "let f () = let b = { held = 0 } in b.held <- 2; two.(b.held)" => "E0401";
a_mutable_record_is_not_polymorphic: "let f = { held = [] }" => "E0305";
an_immutable_field_is_not_assigned: "let f p = p.x <- 1" => "E0215";
a_record_has_all_its_fields: "let f = { x = 1 }" => "E0215";
a_divisor_of_mod_is_not_zero: "let f n = n mod 0" => "E0401";
a_requirement_that_has_no_formula_hides_the_value: "let f = Buffer.nth" => "E0503";
so_does_a_result_of_any_type: "let f = input_value" => "E0201";
an_annotation_is_checked: "let f (s : string) = s + 1" => "E0301";
a_format_is_checked: "let f = Printf.printf \"%d\" \"one\"" => "E0301";
an_abbreviation_does_not_stand_for_itself: "type t = t list" => "E0214";
arithmetic_is_not_redefined: "let ( + ) a b = a" => "E0119";
}

infers! { "";
keywords_stay_parameters: "let f to done for = to + done - for" => "∀n, k, i. Num n → Num k → Num i → Num (n + k - i)";
keywords_stay_functions:
    "let mod a b = a - b\nlet while c do = c + do\nlet try x = x\nlet f = try (while (mod 5 1) 2)" => "Num 6";
keywords_stay_names_of_patterns:
    "let f = match 1, 2 with (exception, true) -> (fun land -> land + exception + true) 3" => "Num 6";
a_keyword_may_be_used_before_it_is_bound: "let rec f x = done x and done x = if x = 0 then () else ()" => "∀n. Num n → ()";
keywords_stay_externals_and_type_variables:
    "external ref : all to. to -> to\nexternal lsl : Num 1\nlet f = ref lsl" => "Num 1";
one_keyword_as_a_name_leaves_the_others: "let f to = while to < 0 do () done" => "∀n. Num n → ()";
a_sign_stands_apart_from_an_operator:
    "let f n = let x=-1 in assert num n<-1; n*-1+-x--1" => "∀n[n + 2 ≤ 0]. Num n → Num (2 - n)";
the_empty_pattern_stands_apart: "let f = function|!->()|()->()" => "() → ()";
a_type_variable_may_have_the_name_of_a_type: "let f x : int -> int = x" => "∀a. a → a";
}

#[test]
fn a_keyword_that_an_opened_module_defines_is_a_name() {
    let scratch = Scratch::with(&[
        (
            "words.gadt",
            "let mod a b = a - b\nlet done = 1\nlet true = 2",
        ),
        ("opens.gadt", "open Words\nlet f = mod true done"),
        (
            "names.gadt",
            "let f = for _ = 1 to Words.mod 3 Words.done do () done",
        ),
    ]);
    assert_eq!(
        scratch.run(&["opens.gadt"]).exits(0).stdout,
        "val f : Num 1\n"
    );
    assert_eq!(scratch.run(&["names.gadt"]).exits(0).stdout, "val f : ()\n");
}

#[test]
fn declarations_pass_through_an_interface() {
    let tools = "type name = string list\ntype entry = { names : name; mutable hits : int }
exception Missing of name\nlet ( <+> ) e n = e.hits <- e.hits + n";
    let main = "open Tools\nlet e = { names = []; hits = 1 }
let () = e <+> 2; try raise (Missing (e.names : Tools.name)) with Missing _ -> print_int e.hits";
    let scratch = Scratch::with(&[("made/tools.gadt", tools), ("main.gadt", main)]);
    scratch.run(&["made/tools.gadt"]).exits(0);
    scratch.write("tools.gadti", scratch.read("made/tools.gadti"));
    scratch.write("tools.ml", scratch.read("made/tools.ml"));
    scratch.run(&["main.gadt"]).exits(0);
    if has_tool("ocamlc") {
        let program = scratch.link(&["tools.ml", "main.ml"]);
        assert_eq!(
            Run::of(&mut scratch.tool(&program, &[])).exits(0).stdout,
            "3"
        );
    }
}

#[test]
fn the_export_is_the_ocaml_that_the_source_looks_like() {
    let lines = [
        "for i = 1 to 2 do",
        "s := !s + a.(i)",
        "[1; 2]",
        "[| 1; 2; 3 |]",
        "try !s with",
    ];
    let source = "let f () = let a = [|1;2;3|] and s = ref 0 in
        for i = 1 to 2 do s := !s + a.(i) done; [1;2], try !s with Exit -> 0";
    let scratch = Scratch::with(&[("main.gadt", source)]);
    scratch.run(&["main.gadt"]).exits(0);
    let export = scratch.read("main.ml");
    assert!(lines.iter().all(|it| export.contains(it)), "{export}");
}

#[test]
fn loops_count_in_another_type_of_numbers() {
    let source =
        "let () = let n = ref 0 in for i = 1 to 3 do n := !n + i mod 2; incr n done; print_int !n";
    let scratch = Scratch::with(&[("main.gadt", source)]);
    scratch.run(&["--num-is", "int64", "main.gadt"]).exits(0);
    if has_tool("ocamlc") {
        let program = scratch.link(&["main.ml"]);
        assert_eq!(
            Run::of(&mut scratch.tool(&program, &[])).exits(0).stdout,
            "5"
        );
    }
}

#[test]
fn comparisons_in_parentheses_can_be_compared() {
    assert!(invargent::check("let same_sign a b = (a < 0) = (b < 0)").is_accepted());
    assert!(!invargent::check("let between a b = (a) < (b) < 3").is_accepted());
}

#[test]
fn a_computed_callback_may_take_a_position_as_a_number() {
    let source = "let show v = Array.iteri (Printf.printf \"%d: %d\") v\n\
                  let after s = let i = String.rindex s '.' in String.sub s i (String.length s - i)";
    let checked = invargent::check(source);
    assert!(checked.is_accepted(), "{}", checked.rendered_reports());
}

#[test]
fn products_with_one_factor_are_compared() {
    let fill = |last: &str| {
        format!(
            "let f lines width =
  let page = Array.make (lines * width) ' ' in
  for l = 0 to lines - 1 do for c = 0 to {last} do page.(l * width + c) <- '#' done done;
  let ink = Array.make lines 0 in
  for k = 0 to Array.length page - 1 do ink.(k / width) <- k done"
        )
    };
    let checked = invargent::check(fill("width - 1"));
    assert_eq!(
        checked.scheme("f").unwrap(),
        "∀n, k[0 ≤ n ∧ 0 ≤ k]. Num n → Num k → ()"
    );
    assert!(!invargent::check(fill("width") + "\nlet () = f 2 2").is_accepted());

    let checked = invargent::check("let side = 8\nlet f rank file = rank * side + file");
    assert_eq!(
        checked.scheme("f").unwrap(),
        "∀n, k. Num n → Num k → Num (8 n + k)"
    );
}

#[test]
fn results_and_sequences_are_ocaml_s_own() {
    let source = "exception Error
let half n = if n mod 2 = 0 then Ok (n / 2) else Result.Error \"odd\"
let halves l : int Seq.t = List.to_seq l |> Seq.filter_map (fun n -> Result.to_option (half n))
let show (r : (int, string) result) = match r with Ok n -> print_int n | Result.Error e -> print_string e
let waiting = let q = Queue.create () in Queue.push 7 q; let s = Queue.to_seq q in Queue.clear q; s
let () = Seq.iter print_int (Seq.append (halves [2; 3; 8]) waiting); show (Result.bind (half 6) half)";
    let caller = "let () = match Lib.half 4, List.of_seq (Lib.halves [10]) with
        | Ok n, [m] -> print_int (n + m) | (Ok _ | Error _), _ -> ()";
    let scratch = Scratch::with(&[("lib.gadt", source), ("main.ml", caller)]);
    scratch.run(&["lib.gadt"]).exits(0);
    scratch.run(&["main.ml"]).exits(0);
    if has_tool("ocamlc") {
        let program = scratch.link(&["lib.ml", "main.ml"]);
        let run = Run::of(&mut scratch.tool(&program, &[]));
        assert_eq!(run.exits(0).stdout, "147odd7");
    }
}

#[test]
fn reading_a_sequence_runs_what_it_holds() {
    let program = |step: &str, reader: &str| {
        format!(
            "type cursor = {{ mutable at : int }}
let f () = let c = {{ at = 0 }} and r = ref 0 in
  let s = Seq.map (fun x -> {step}; x) (Seq.return ()) in
  c.at <- 0; r := 0; {reader}; [|()|].(c.at + !r)"
        )
    };
    for reader in [
        "ignore (List.of_seq s)",
        "Seq.iter ignore s",
        "ignore (s ())",
    ] {
        for step in ["c.at <- 1", "incr r"] {
            let checked = invargent::check(program(step, reader));
            let codes: Vec<_> = checked.reports().iter().map(|it| it.code).collect();
            assert_eq!(codes, ["E0401"], "{}", checked.rendered_reports());
        }
    }
    assert!(invargent::check(program("()", "()")).is_accepted());
}

#[test]
fn a_report_speaks_of_the_length_of_a_literal() {
    let reports = invargent::check("let c = \"ab\".[2]").rendered_reports();
    assert!(reports.contains("`3 <= length of \"ab\"`"), "{reports}");
}
