//! The contract that is inferred for the last definition, or the invariant of a record.

use super::Answer;

macro_rules! contracts {
    ($($name:ident: $source:expr => $contract:expr;)*) => {$(
        #[test]
        fn $name() {
            let answer = Answer::to($source);
            assert_eq!(answer.status, 0, "{}", answer.json);
            let last = answer.json["schemes"].as_array().unwrap().last().unwrap();
            assert_eq!(last["contract"].as_str().unwrap_or(""), $contract);
        }
    )*};
}

contracts! {
    a_cell_that_another_name_may_write: "let swap (a : int ref) b = let t = !a in a := !b; b := t"
        => "(*@ swap a b  ensures !b = old !a *)";
    a_truth_on_entry: "let take r = let t = !r in r := true; t"
        => "(*@ result = take r  ensures result <-> old !r *)";
    a_row_that_is_replaced: "let f m = let n = Array.length m.(0) in m.(0) <- [||]; n"
        => "(*@ r = f m  requires 1 <= length m  ensures r = old (length m.(0)) *)";
    every_node_of_a_tree: "type e = Sum of e * e | Slot of int\nlet rec f a = function Sum (x, y) -> f a x +. f a y | Slot i -> a.(i)"
        => "(*@ r = f a x  requires forall node within x. forall y. node = Slot y -> 0 <= y < length a *)";
    elements_that_another_argument_may_overwrite: "let f marks at = Array.iter (fun i -> marks.(i) <- -1) at"
        => "(*@ f marks at  requires always forall x in at. 0 <= x < length marks *)";
    elements_of_another_type_than_is_written: "let f marks at = Array.iter (fun i -> marks.(i) <- true) at"
        => "(*@ f marks at  requires forall x in at. 0 <= x < length marks *)";
    a_made_up_name_avoids_globals: "let x = read_int ()\nlet f l = List.iter (fun i -> assert (i < x)) l"
        => "(*@ f l  requires forall y in l. y < x *)";
    a_hidden_global: "let n = read_int ()\nlet share v = float (v / n)\nlet f n = share n"
        => "(*@ r = f n  requires (an earlier n) <> 0 *)";
    truths_are_no_numbers: "let f a b = a && not b" => "(*@ r = f a b  ensures r <-> a && not b *)";
    the_parts_of_a_triple: "let f t = let _, b, c = t in b / c"
        => "(*@ r = f t  requires t.3 <> 0  ensures r = t.2 / t.3 *)";
    a_test_of_a_constructor: "type t = Leaf | Fork of t * t\nlet is_bare = function Leaf -> true | _ -> false"
        => "(*@ r = is_bare x  ensures r <-> x = Leaf *)";
    a_test_of_several_constructors: "type d = N | S | E | W | Stay\nlet upright = function N | S -> true | _ -> false"
        => "(*@ r = upright x  ensures r <-> x = N || x = S *)";
    a_result_by_constructor: "type t = A | B | C\nlet f = function A -> 1 | B -> assert false | C -> 2"
        => "(*@ r = f x  requires x <> B  ensures 1 <= r <= 2  ensures x = A -> r = 1  ensures x = C -> r = 2 *)";
    a_constructor_of_the_library: "let take x = print_string (Result.get_ok x)"
        => "(*@ take x  requires x = Ok _ *)";
    constructors_of_no_declared_type: "let rank = function `A -> 1 | `B -> assert false | `C -> 0"
        => "(*@ r = rank x  requires x <> B  ensures 0 <= r <= 1 *)";
    nothing_is_needed: "let total a = Array.fold_left (+.) 0. a" => "";
    a_size_and_a_result: "let inner s = String.sub s 1 (String.length s - 2)"
        => "(*@ r = inner s  requires 2 <= length s  ensures length r = length s - 2 *)";
    a_loop_over_two_arrays: "let add_to a b = for i = 0 to Array.length a - 1 do a.(i) <- a.(i) +. b.(i) done"
        => "(*@ add_to a b  requires length a <= length b *)";
    a_divisor: "let share total people = total / people |> float"
        => "(*@ r = share total people  requires people <> 0 *)";
    a_function_that_checks_its_argument: "let at a i = if i < 0 || i >= Array.length a then invalid_arg \"at\"; Array.unsafe_get a i"
        => "";
    a_primitive_by_its_c_name: "external peek : float array -> int -> float = \"%array_unsafe_get\"\nlet second a = peek a 1"
        => "(*@ r = second a  requires 2 <= length a *)";
    a_field_on_entry_and_exit: "type c = { text : string; mutable at : int }\nlet next c = let x = c.text.[c.at] in c.at <- c.at + 1; x"
        => "(*@ r = next c  requires c.at < length c.text  ensures c.at = old c.at + 1 *)";
}

#[test]
fn a_record_type_gets_the_invariant_that_all_its_uses_keep() {
    let source = "type pile = { mutable top : int; slots : int array }\n\
        let empty n = { top = 0; slots = Array.make n 0 }\n\
        let push p x = if p.top < Array.length p.slots then (p.slots.(p.top) <- x; p.top <- p.top + 1)\n\
        let pop p = if p.top = 0 then None else (p.top <- p.top - 1; Some p.slots.(p.top))\n";
    let invariant = |source: &str| Answer::to(source).json["invariants"][0]["invariant"].clone();
    assert_eq!(invariant(source), "0 <= top <= length slots");
    assert_eq!(
        invariant(&format!("{source}let skip p = p.top <- abs (read_int ())")),
        "0 <= top"
    );
}

#[test]
fn a_weaker_invariant_outlives_one_that_only_the_top_level_breaks() {
    let source = "type cursor = { cells : int array; mutable at : int }\n\
        let get c = c.cells.(c.at)\n\
        let () =\n\
          let c = { cells = Array.make (abs (read_int ()) land 15) 0; at = 0 } in\n\
          if c.at < Array.length c.cells then print_int (get c)\n";
    let answer = Answer::to(source);
    assert_eq!(answer.status, 0, "{}", answer.json);
    assert_eq!(
        answer.json["invariants"][0]["invariant"],
        "0 <= at <= length cells"
    );
}

#[test]
fn earlier_loops_do_not_use_up_the_steps_of_later_ones() {
    const LOOPS: usize = 30;
    let cursors = (0..LOOPS).map(|i| format!("let at{i} = ref 0 in\n"));
    let loops = (0..LOOPS).map(|i| {
        let [up, down, mark] = [0, 1, 7].map(|it| format!("at{}", (i + it) % LOOPS));
        format!(
            "for _ = 1 to steps do
               if a.(!{up}) > 0 then (if !{up} + 1 < size then incr {up} else {up} := 0)
               else if !{down} > 0 then decr {down} else {down} := size - 1;
               if a.(!{mark}) < a.(!{down}) then {mark} := !{up}
             done;\n"
        )
    });
    let head = "let walk a steps = let size = Array.length a in if size = 0 then raise Exit;\n";
    let answer = Answer::to(&(head.to_owned() + &String::from_iter(cursors.chain(loops))));
    assert_eq!(answer.status, 0, "{:?}", answer.codes());
}

#[test]
fn a_report_shows_no_truth_as_a_number_and_no_hidden_name_as_current() {
    let cases = [
        (
            "let f () = assert (read_line () = \"y\")",
            "cannot prove this assertion",
        ),
        (
            "let f () = let x = read_int () in assert (x = 1 || x = 5)",
            "cannot prove this assertion",
        ),
        (
            "let f () = let x = read_int () in let x = x + 1 in 10 / x",
            "cannot prove `(an earlier x) <> -1`",
        ),
    ];
    for (source, title) in cases {
        let reports = Answer::to(source).json["diagnostics"].to_string();
        assert!(
            reports.contains(title) && !reports.contains("a value"),
            "{reports}"
        );
    }
}

#[test]
fn a_contract_does_not_list_every_case_of_a_large_type() {
    let constructors = String::from_iter((0..40).map(|it| format!(" | K{it}")));
    let cases = String::from_iter((0..40).map(|it| format!(" | K{it} -> {it}")));
    let answer = Answer::to(&format!("type t ={constructors}\nlet f = function{cases}"));
    assert_eq!(
        answer.json["schemes"][0]["contract"],
        "(*@ r = f x  ensures 0 <= r <= 39 *)"
    );
}
