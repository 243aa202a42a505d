//! The reports of inference, each with its source, to be reviewed like code.

macro_rules! reports {
    ($($name:ident, $code:literal: $source:expr;)*) => {$(
        #[test]
        fn $name() {
            let rendered = invargent::check($source).rendered_reports();
            assert!(rendered.starts_with(concat!("[", $code, "]")), "{rendered}");
            insta::assert_snapshot!(format!("{}\n\n{rendered}", $source));
        }
    )*};
}

reports! {
    branches_of_two_types, "E0301": "let greet loud = if loud then \"HELLO\" else 'h'";
    two_type_errors_and_no_echo_of_the_first, "E0301": "\
let mixed () =
  let word = \"s\" in
  let a = word + 1 in
  let b = word + 2 in
  if 'c' then a else b";
    a_missing_argument, "E0301": "let shift x = Int.add (Int.add x) x";
    a_wrong_type_under_a_witness, "E0301": "\
datatype Kind : type
datacons Word : Kind String
datacons Letter : Kind Char
datacons Flag : Kind Bool
let blank = function Word -> \"\" | Letter -> ' ' | Flag -> \"no\"";
    one_wrong_branch_among_right_ones, "E0301": "\
datatype Plan : type
datacons Done : Plan String
datacons Number : all a. Plan a --> Plan (Int -> a)
datacons Letter : all a. Plan a --> Plan (Char -> a)
external join : String -> Int -> String
let rec follow text = function
  | Done -> text
  | Number rest -> (fun n -> follow (join text n) rest)
  | Letter rest -> (fun c -> follow (join text c) rest)";
    a_type_inside_itself, "E0302": "let echo f = f f";
    a_type_that_grows_with_recursion, "E0302": "let rec gather x = gather";
    a_hidden_type_outside, "E0303":
        "datatype Sealed\ndatacons Seal : all a. a --> Sealed\nlet unseal = function Seal x -> x";
    an_existential_operand, "E0304":
        "external any : () -> ex a. (a, a -> String)\nlet kept = Option.Some (any ())";
    a_polymorphic_cell, "E0305": "let latest = Ref.make Option.None";
    a_huge_type, "L0301": "\
let grow () =
  let rec both x = (x, x) in
  both (both (both (both (both (both (both (both (both (both 0)))))))))";
    a_loop_that_starts_too_high, "E0401": "\
open Array
let clear cells =
  let rec down i = if 0 <= i then (set cells i 'x'; down (i - 1)) in
  down (length cells)";
    a_requirement_through_two_calls, "E0401": "\
open Array
let next cells i = get cells (i + 1)
let skip cells from count = next cells (from + count)
let letter = skip (make 5 'x') 3 1";
    two_independent_faults, "E0401":
        "open Array\nlet ends v =\n  let before = get v (0 - 1) in\n  before, get v (length v)";
    a_result_that_its_annotation_fixes, "E0402": "let same : all n. Num n -> Num n = fun n -> n + 1";
    a_range_that_is_too_wide, "E0401": "\
let pointed () =
  let at = Ref.make 0 in
  Ref.set at 7;
  Array.get (Array.make 3 'x') (Ref.get at)";
    a_reachable_assert_false, "E0403": "let insist sure = if sure then () else assert false";
    a_false_assertion, "E0404":
        "let gap loud = let d = eif loud then 2 else 0 in assert num 1 <= d; ()";
    a_contradictory_annotation, "E0405":
        "let never : all n [1 <= n && n <= 0]. Num n -> Num n = fun n -> n";
    a_branch_that_the_precondition_excludes, "W0401":
        "let positive n = assert num 1 <= n; if n <= 0 then 'n' else 'y'";
    an_annotation_that_says_too_little, "W0402":
        "open Array\nlet first : all a, n. Array (a, n) -> a = fun v -> get v 0";
    an_odd_size_for_an_even_one, "W0403":
        "external let half : all n. Num (2 n) -> Num n = \"fun x -> x / 2\"\nlet odd = half 7";
    an_assertion_of_too_many_cases, "L0402": "\
let scattered a b =
  assert num a = 0 && b = 1 || a = 2 && b = 3 || a = 4 && b = 5
    || a = 6 && b = 7 || a = 8 && b = 9;
  ()";
}
