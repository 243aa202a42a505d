//! Programs that would go wrong at run time, each aimed at one rule of the type system.

const DECLARATIONS: &str = "
open Option
datatype Cell : type
external cell : all a. a -> Cell a
external read : all a. Cell a -> a
external write : all a. Cell a -> a -> ()
datatype Any
datacons Any : all a. a --> Any
datatype Tag : type
datacons Word : Tag String
datacons Real : Tag Float
datatype Same : type * type
datacons Same : all a. Same (a, a)
let positive x = assert num 1 <= x; x
";

#[test]
fn a_cell_is_never_polymorphic() {
    for program in [
        "let c = cell None",
        "let c : all a. Cell (Option a) = cell None",
        "let c : all n. Cell (Option (Num n)) = cell None",
        "let f = let c = cell None in fun x -> let old = read c in write c (Some x); old",
        "let swap c x = let old = read c in write c (Some x); old\nlet f = swap (cell None)",
        "let make () = let c = cell None in fun x -> write c (Some x); read c\nlet f = make ()",
        "let rec c = cell None and put x = write c (Some x)",
        "let put, take = let c = cell None in (fun x -> write c (Some x)), (fun () -> read c)",
        "let c = eif 1 <= 2 then cell None else cell None",
        // The cell comes back as the result of a callback.
        "let lend x f = f (cell x)\nlet c = lend None (fun c -> c)",
        "datatype Task : type * type
         datacons Task : all a, b. (Cell a -> b) --> Task (a, b)
         let lend x = function Task f -> f (cell x)
         let c = lend None (Task (fun c -> c))",
        "let lend : all a, b. Same (Cell a, b) -> a -> b = function Same -> fun x -> cell x
         let c = lend Same None",
        // The variable occurs only in a formula.
        "let c : all n [0 <= n]. Cell (() -> ex k [k <= n]. Num k) = cell (efunction () -> 0)",
    ] {
        assert_refused(program, "E0305");
    }
    for binding in [
        "let c = cell None in let rec put x = write c (Some x)",
        "let rec c = cell None and put x = write c (Some x)",
        "let rec c : all a. Cell (Option a) = cell None in let rec put x = write c (Some x)",
    ] {
        assert_refused(&format!("let f () = {binding} in put 1.5; put 'c'"), "E03");
    }
}

#[test]
fn what_is_hidden_does_not_escape() {
    assert_refused("let f = function Any x -> x", "E0303");
    assert_refused(
        "let f p = let c = cell None in match p with Any x -> write c (Some x)",
        "E0303",
    );
    for value in ["eif i <= 0 then 0 else i", "i / 2"] {
        let program = format!(
            "let f () =
               let c = cell None in
               let rec go i =
                 let k = {value} in
                 (match read c with Some j -> assert num j = k; () | None -> ());
                 write c (Some k) in
               go 2; go 4"
        );
        assert_refused(&program, "E04");
    }
}

#[test]
fn a_type_equation_holds_only_in_its_branch() {
    let leak = "let f : all a. Tag a -> a -> String =
        fun t x -> (match t with Word -> () | Real -> ()); x";
    assert_refused(leak, "E03");
    let circular = "let rec p : all a, b. Same (a, b) = match p with Same -> Same";
    assert_refused(circular, "E03");
    let equivalent =
        "let f : Same ((() -> ex k [0 <= k]. Num k), (() -> ex k [1 <= k]. Num (k - 1))) -> () =
        function Same -> assert false";
    assert_refused(equivalent, "E0403");
}

#[test]
fn a_branch_learns_no_more_than_its_condition_says() {
    for program in [
        "let f x = if x <= 0 || positive x <= 3 then (assert num x <= 0; ())\nlet y = f 2",
        "let f x = if not (1 <= x) && positive x <= 3 then ()\nlet y = f 0",
        "let f x b = if b && x <= 0 then () else assert num 1 <= x; ()\nlet y = f 0 False",
        "let f x b = if b || x <= 0 then (assert num x <= 0; ())\nlet y = f 1 True",
        "let f = function (0, True) -> () | (n, _) -> assert num n <> 0; ()\nlet y = f (0, False)",
        "let f = function (0, 0) -> () | (n, _) -> assert num n <> 0; ()\nlet y = f (0, 1)",
        "let f b = function 0 when b -> () | n -> assert num n <> 0; ()\nlet y = f False 0",
    ] {
        assert_refused(program, "E04");
    }
}

#[test]
fn a_value_that_is_computed_meets_its_obligations_even_if_it_is_unused() {
    for program in [
        "let f () = let rec v = assert num 1 <= 0; () in ()",
        "let f () = let rec v = if 1 <= 2 then assert false else () in ()",
        "let f () = let rec v : all n [1 <= 0]. Num 0 = positive 0 in ()",
        "let rec v = (assert num 1 <= 0; ()) and f x = x",
        "let v : all n [1 <= n && n <= 0]. () = assert false",
    ] {
        assert_refused(program, "E04");
    }
}

#[test]
fn a_precondition_follows_its_function() {
    for program in [
        "let f x y = assert num x <= y; ()\nlet g = f 3\nlet y = g 2",
        "let at_zero f = f 0\nlet y = at_zero positive",
        "let c : Cell (() -> ex k [0 <= k]. Num k) = cell (efunction () -> 0)
         let spoil : Cell (() -> ex k. Num k) -> () = fun c -> write c (efunction () -> -1)
         let y = spoil c",
    ] {
        assert_refused(program, "E04");
    }
}

#[test]
fn an_index_that_may_be_a_fraction_is_not_rounded() {
    for program in [
        "let f x = assert num 0 <= x / 2; ()\nlet y = f (-1)",
        "let f : all n. Num (2 n) -> () = fun x -> assert num 2 * (x / 2) = x; ()\nlet y = f 3",
        "let half : all n. Num n -> ex k [n <= 2 k && 2 k <= n]. () = efunction x -> ()
         let y = let () = half 3 in assert num 1 <= 0; ()",
        "datatype Even
         datacons Even : all n. Num (2 n) --> Even
         let y = match Even 3 with Even x -> assert num x <= 2 * (x / 2); ()",
        "datatype Even : num
         datacons Even : all n, k [n <= 2 k && 2 k <= n]. Num n --> Even n
         let y = match Even 3 with Even x -> assert num x / 2 <= 0; ()",
        "datatype Half : num
         datacons Twice : all n. Num (2 n) --> Half n
         let f = function Twice x -> assert num x <= 2 * (x / 2); ()
         let y = f (Twice 3)",
        "let f : all n. Option (Num n) -> Num (2 n) -> () =
           fun _ x -> assert num x <= 2 * (x / 2); ()
         let y = f None 3",
    ] {
        assert_refused(program, "E04");
    }
}

#[test]
fn a_value_that_is_built_from_itself_has_no_invariant() {
    let program = "datatype Down : num
        datacons Down : all n. Down (n + 1) --> Down n
        let absurd : all n. Down n -> () = fun _ -> assert num 1 <= 0; ()
        let rec endless : all n. Down n = Down endless
        let boom = absurd endless";
    assert_refused(program, "E04");
}

/// The code is given in full, or by its first digits.
#[track_caller]
fn assert_refused(program: &str, code: &str) {
    let checked = invargent::check(format!("{DECLARATIONS}{program}"));
    let found = checked.reports().iter().any(|it| it.code.starts_with(code));
    assert!(found, "{program}\n{}", checked.rendered_reports());
}

#[test]
fn an_operand_that_is_not_run_shows_nothing() {
    let capped = "let capped n = if n < 1 then runtime_failure \"\" else if n > 5 then 5 else n\n";
    for start in [
        "if b && capped n > 0 then 0 else",
        "if not (not b || capped n < 0) then 0 else",
        "if 0 <= n && b && capped n > 0 then 0 else",
        "assert type 0 = 0 * capped n;",
    ] {
        let rest = "positive n\nlet one = f False 0";
        assert_refused(&format!("{capped}let f b n = {start} {rest}"), "E04");
    }
}

#[test]
fn a_shift_into_the_sign_bit_is_no_product() {
    let signed = "let signed x = (x lsl 55) asr 55\n";
    assert_refused(&format!("{signed}let n = [|0|].(signed 200 - 200)"), "E04");
}
