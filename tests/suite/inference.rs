//! Small programs, each with the scheme of its `f`.

const PRELUDE: &str = "\
datatype Row : num
datacons End : Row 0
datacons More : all n [0 <= n]. Row n --> Row (n + 1)
external type Cells : num = \"int array\"
external let size : all n. Cells n -> Num n = \"Array.length\"
external let touch : all n, k [0 <= k && k < n]. Cells n -> Num k -> () = \"fun _ _ -> ()\"
external let coin : () -> Bool = \"Random.bool\"
datatype Kind : type
datacons Word : Kind String
datacons Letter : Kind Char
datacons Both : all a, b. Kind a * Kind b --> Kind (a, b)
datatype Same : type * type
datacons Same : all a. Same (a, a)
datatype Nought
datatype After : type
datatype Tally : type
datacons Nought : Tally Nought
datacons After : all a. Tally a --> Tally (After a)
";

macro_rules! infers {
    ($($name:ident: $source:expr => $scheme:expr;)*) => {$(
        #[test]
        fn $name() {
            let checked = invargent::check(format!("{PRELUDE}{}", $source));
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
            let reports = checked.rendered_reports();
            assert!(!checked.is_accepted() && reports.contains($code), "{reports}");
        }
    )*};
}

infers! {
a_type_may_follow_an_item_on_its_line:
    "type r = A type 'a s = B of 'a let one = 1;; type t = C let f = C"
    => "T";
a_result_is_projected_onto_an_index:
    "let rec f = function Word -> \"\" | Letter -> 'x' | Both (a, b) -> f a, f b"
    => "∀a. Kind a → a";
a_result_that_no_index_gives_is_imitated:
    "let rec f = function Word -> 'w' | Letter -> 'l' | Both (a, _) -> f a"
    => "∀a. Kind a → Char";
a_constant_that_every_branch_has_is_adopted:
    "let f = function Word -> \"word\""
    => "∀a. Kind a → String";
an_index_takes_a_shape_to_name_its_part:
    "let f = function After rest -> rest | Nought -> assert false"
    => "∀a. Tally (After a) → Tally a";
two_indices_are_identified_to_rule_out_a_case:
    "let f = function Nought, Nought -> () | After _, After _ -> () | Nought, After _ -> assert false"
    => "∀a. (Tally a, Tally a) → ()";
a_sole_witness_converts:
    "let f Same x = x"
    => "∀a, b. Same (a, b) → a → b";
a_test_chooses_among_types:
    "external is_word : String -> Bool
         let f one other x = match one, other with Word, Word -> is_word x | Letter, Letter -> (match x with 'x' -> True | _ -> False) | _ -> False
         test f Word Letter 'x'"
    => "∀a, b. Kind a → Kind b → b → Bool";
a_result_may_be_an_index_that_each_branch_equates_with_another:
    "datatype Among : type * type * type
         datacons First : all a, b. Among (a, a, b)
         datacons Second : all a, b. Among (b, a, b)
         let f = function First -> 'x' | Second -> \"x\""
    => "∀a. Among (a, Char, String) → a";
recursion_is_polymorphic:
    "let rec f x = if coin () then () else f (x, x)"
    => "∀a. a → ()";
branches_that_disagree_hide_a_type:
    "let f = efunction True -> Word | False -> Letter"
    => "Bool → ∃a. Kind a";
equations_come_from_the_affine_hull:
    "let rec f = function End -> 4 | More rest -> f rest + 11"
    => "∀n. Row n → Num (11 n + 4)";
a_guard_is_read_at_its_boundary:
    "let rec f n = if n <= 2 then End else More (f (n - 1))"
    => "∀n[2 ≤ n]. Num n → Row (n - 2)";
one_base_case_may_have_to_speak_alone:
    "let rec f n row = match row with End -> End | More rest -> if n <= 0 then End else More (f (n - 1) rest)"
    => "∀n, k[0 ≤ n ∧ n ≤ k]. Num n → Row k → Row n";
a_plain_if_may_give_a_maximum:
    "let f a b = if a <= b then b else a"
    => "∀n, k, i[i = max (n, k)]. Num n → Num k → Num i";
a_case_of_a_disequation_is_ruled_out:
    "let rec f n = if n = 0 then End else More (f (n - 1))"
    => "∀n[0 ≤ n]. Num n → Row n";
a_numeral_pattern_tells_the_branches_below:
    "let rec f = function 0 -> End | n -> More (f (n - 1))"
    => "∀n[0 ≤ n]. Num n → Row n";
a_guard_on_another_variable_may_be_the_key:
    "let rec f row i = match row with End -> assert false | More rest -> if i = 0 then () else f rest (i - 1)"
    => "∀n, k[0 ≤ k ∧ k + 1 ≤ n]. Row n → Num k → ()";
a_moving_parameter_is_projected_away:
    "let rec f v i stop = if i < stop then (touch v i; f v (i + 1) stop)"
    => "∀n, k, i[i ≤ k ∨ (0 ≤ k ∧ i ≤ n)]. Cells n → Num k → Num i → ()";
parameters_that_move_in_step_stay_together:
    "let rec f v i left = if 1 <= left then (touch v i; f v (i + 3) (left - 1))"
    => "∀n, k, i[i ≤ 0 ∨ (0 ≤ k ∧ k + 3 i ≤ n + 2)]. Cells n → Num k → Num i → ()";
direct_atoms_may_need_each_other:
    "let rec f v i j = touch v i; if coin () then f v j i"
    => "∀n, k, i[0 ≤ k ∧ 0 ≤ i ∧ k + 1 ≤ n ∧ i + 1 ≤ n]. Cells n → Num k → Num i → ()";
a_bound_goes_to_the_loop_variable:
    "let rec f v at i = if i < size v then ((if i = at then touch v at); f v at (i + 1))"
    => "∀n, k, i[0 ≤ i ∨ n ≤ i]. Cells n → Num k → Num i → ()";
sizes_are_not_capped_when_they_can_be_related:
    "datatype Near : num  datacons Near : all n, k [0 <= k && n <= k + 3]. Num k --> Near n
     let f (Near h) k = assert num k <= h + 2; ()"
    => "∀n, k[k + 1 ≤ n]. Near n → Num k → ()";
a_guard_and_a_precondition_may_add_up_to_an_equation:
    "datatype Ranks : num
         datacons Last : all n. Ranks n
         datacons Rank : all n, k [n < k]. Num n * Ranks k --> Ranks n
         external tie : all n. Num n -> Num n -> Num (n + 1)
         let rec f own = function Last -> () | Rank (other, rest) -> if own < other then () else f (tie own other) rest"
    => "∀n, k[n ≤ k]. Num n → Ranks k → ()";
a_local_loop_knows_its_calls:
    "let f v = let rec go i kept = if i < size v then (touch v kept; go (i + 1) kept; go (i + 1) (kept + 1)) in go 0 0"
    => "∀n. Cells n → ()";
an_unknown_is_chosen_at_its_bound:
    "datatype Below : num  datacons Below : all n, k [0 <= k && k < n]. Num k --> Below n
         external each : all n, k [k <= n]. Num k -> (Below n -> ()) -> ()
         let f v = each (size v) (fun (Below i) -> touch v i)"
    => "∀n. Cells n → ()";
a_postcondition_is_a_hull:
    "let rec f = efunction End -> 0 | More rest -> let n = f rest in eif coin () then n + 2 else n"
    => "∀n. Row n → ∃k[0 ≤ k ∧ k ≤ n]. Num (2 k)";
two_bounds_may_cover_the_branches:
    "let rec f i stop = eif i < stop && coin () then f (i + 1) stop else i"
    => "∀n, k. Num n → Num k → ∃i[n ≤ i ∧ i ≤ max (n, k)]. Num i";
a_call_before_the_eif_is_unpacked:
    "let rec f n = if n <= 0 then (eif coin () then 0 else 1) else let k = f (n - 1) in eif coin () then k else 0"
    => "∀n. Num n → ∃k[0 ≤ k ∧ k ≤ 1]. Num k";
a_quotient_is_rounded:
    "let f v = if 1 <= size v then touch v (size v / 2)"
    => "∀n. Cells n → ()";
a_quotient_makes_the_result_existential:
    "let rec row n = if n <= 0 then End else More (row (n - 1))  let f n = row (n / 2)"
    => "∀n[0 ≤ n]. Num n → ∃k[n ≤ 2 k + 1 ∧ 2 k ≤ n]. Row k";
the_right_of_and_relies_on_the_left:
    "let f v i = if 0 <= i && i < size v && (touch v i; coin ()) then 'y' else 'n'"
    => "∀n, k. Cells n → Num k → Char";
mutual_functions_have_their_own_preconditions:
    "let rec f v i = if i < size v then g v i and g v i = touch v i; f v (i + 1)"
    => "∀n, k[0 ≤ k]. Cells n → Num k → ()";
a_local_annotation_is_used:
    "let f v = let rec at : all k [0 <= k && k < n]. Cells n -> Num k -> () = fun w i -> touch w i in at v 1"
    => "∀n[2 ≤ n]. Cells n → ()";
a_partial_application_is_generalised:
    "let pair x y = Ref.make x, y  let f = pair 'x'"
    => "∀a. a → (Ref.Ref Char, a)";
an_annotation_makes_a_result_existential:
    "let f : Bool -> ex k [1 <= k]. Num k = fun loud -> if loud then 9 else 3"
    => "Bool → ∃n[1 ≤ n]. Num n";
a_result_may_count_the_steps_to_a_guard:
    "let rec f i n = eif n <= i then 0 else let rest = f (i + 1) n in eif coin () then rest + 1 else rest"
    => "∀n, k. Num n → Num k → ∃i[0 ≤ i ∧ i ≤ max (k - n, 0)]. Num i";
the_most_general_answer_wins:
    "let f step = function After rest -> After (step rest) | Nought -> assert false"
    => "∀a, b. (Tally a → Tally b) → Tally (After a) → Tally (After b)";
types_that_are_always_equal_are_hidden_as_one:
    "let rec f = efunction End -> Nought, Nought | More rest -> let x, y = f rest in After x, After y"
    => "∀n. Row n → ∃a. (Tally a, Tally a)";
indices_of_different_kinds_are_not_identified:
    "datatype Tagged : type * type
         datacons Bare : Tagged (Char, Nought)
         datacons Worded : all a. Tally a --> Tagged (String, a)
         let f = function Worded tally -> tally | Bare -> assert false"
    => "∀a. Tagged (String, a) → Tally a";
the_bound_of_a_cell_is_chosen_late:
    "datatype Below : num  datacons Below : all n, k [0 <= k && k < n]. Num k --> Below n
         let f v =
           let best = Ref.make (Below 0) in
           let rec note j = if j < size v then Ref.set best (Below j) in
           note 0; match Ref.get best with Below b -> touch v b"
    => "∀n[1 ≤ n]. Cells n → ()";
the_invariant_of_a_datatype_is_not_asked_for:
    "let f row = More row"
    => "∀n. Row n → Row (n + 1)";
invariants_of_mutual_datatypes_are_inferred:
    "datatype Left : num  datatype Right : num
         datacons Start : Left 0
         datacons Turn : all n. Right n --> Left (n + 1)
         datacons Step : all n. Left n --> Right (n + 1)
         external turns : all n. Right n -> Num n
         let f right = let n = turns right in assert num 1 <= n; ()"
    => "∀n. Right n → ()";
a_size_that_must_be_even_is_a_multiple:
    "let f v = let rec go i = if i < size v then (touch v (i + 1); go (i + 2)) in go 0"
    => "∀n. Cells (2 n) → ()";
the_largest_of_three_needs_no_precondition:
    "let f a b c = if a <= b then (if b <= c then c else b) else if a <= c then c else a"
    => "∀n, k, i, j[j = max (n, k, i)]. Num n → Num k → Num i → Num j";
a_caller_may_need_more_than_a_scheme_says:
    "let rec steps n = eif n <= 0 then 0 else let rest = steps (n - 1) in eif n <= 2 then rest + 1 else rest + 3
     let f = let top = steps 9 in assert num 20 <= top; ()"
    => "()";
}

#[test]
fn halving_any_number_by_an_external_is_marked_and_so_are_its_users() {
    let checked = invargent::check(
        "external let half : all n. Num (2 n) -> Num n = \"fun n -> n / 2\"
         let exact = half 8
         let inexact = half 7
         let user = inexact + inexact
         let inner x = let rec by y = half y in by (2 * x + 1)",
    );
    assert!(checked.is_accepted());
    let reports = checked.rendered_reports();
    let marked = ["exact", "inexact", "user", "inner"]
        .map(|it| reports.contains(&format!("`{it}` is only")));
    assert_eq!(marked, [false, true, true, true], "{reports}");
}

refuses! {
    an_obligation_may_not_cut_its_own_branch:
        "let f v = let rec go i = if i < size v then (touch v (i + 1); go (i + 1)) in go 0" => "E0401";
    a_search_through_growing_types_ends:
        "datatype Curried : type * type
         datacons Plain : all a. Curried (Kind a, Kind a)
         datacons Taking : all a, b, c. Curried (Kind a, b) --> Curried (Kind (c -> a), (Kind c -> b))
         external feed : all a, b. Kind (a -> b) -> Kind b -> Kind b
         let rec f x = function Plain -> x | Taking rest -> fun y -> f (feed x y) rest" => "0302";
    a_cell_cannot_come_back_through_a_callback:
        "let lend x use = use (Ref.make x)  let cell = lend Option.None (fun r -> r)" => "E0305";
    a_cell_cannot_come_back_through_a_witness:
        "let cast Same x = x  let fresh w x = cast w (Ref.make x)  let cell = fresh Same Option.None" => "E0305";
    an_odd_size_has_no_half:
        "let half : all n. Num (2 n) -> Num n = fun x -> x / 2  let f x = half (2 * x + 1)" => "mod 2 = 0";
    a_hidden_index_is_never_a_fraction:
        "let f : all n. Num n -> ex k [n <= 2 k && 2 k <= n]. () = efunction _ -> ()  let () = f 3" => "E0401";
    a_value_is_checked_even_if_it_is_never_used:
        "let f () = let rec unused = (assert num 1 <= 0; 0) in ()" => "E0404";
}

#[test]
fn a_branch_is_unreachable_only_if_every_copy_of_it_is() {
    let source = "datatype Sized : num
        datacons Empty : Num 0 --> Sized 0
        datacons Filled : all n [1 <= n]. Num n --> Sized n
        let f = function Empty n | Filled n -> if n = 0 then 'e' else 'f'";
    assert_eq!(invargent::check(source).rendered_reports(), "");
}

/// Found by fuzzing, as the slowest input: every step of the search is on big numbers.
#[test]
fn a_divisor_beyond_64_bits_in_a_double_recursion_is_solved() {
    let definition = "let rec f from into i k =
        eif k = size into then i else
        let j = f from into i (2 * k + 1) in
        eif j >= size from then j else
        (touch into (k / 99999999999999999999); touch from j; f from into (j + 1) (2 * k + 2))";
    let checked = invargent::check(format!("{PRELUDE}{definition}"));
    assert!(checked.is_accepted(), "{}", checked.rendered_reports());
}
