//! Programs that are accepted, each with a change that makes it fail and be refused.

use super::Answer;

macro_rules! twins {
    ($($name:ident: $source:expr, $right:expr => $wrong:expr;)*) => {$(
        #[test]
        fn $name() {
            let program = |body: &str| format!("let n = abs (read_int ())\nlet a = Array.make (n + 1) 0\n{body}");
            let right = Answer::to(&program($source));
            assert_eq!(right.status, 0, "{}", right.json);
            let wrong = Answer::to(&program(&$source.replacen($right, $wrong, 1)));
            assert!(wrong.verdicts().contains(&"unproved"), "{}", wrong.json);
        }
    )*};
}

twins! {
    a_for_loop: "let () = for i = n downto 0 do a.(i) <- i done", "downto 0" => "downto -1";
    two_cells_in_a_while_loop: "let () = let i = ref 0 and j = ref n in while !i < !j do a.(!i) <- a.(!j); incr i; decr j done", "decr j" => "incr j";
    mod_truncates: "let () = a.(abs (read_int ()) mod (n + 1)) <- 0", "abs " => "";
    a_mask: "let c = \"0123456789abcdef\".[read_int () land 15]", "15" => "16";
    else_ends_at_a_semicolon: "let () = if n < 3 then () else (print_int 0; a.(3) <- 1)", "(print_int 0; a.(3) <- 1)" => "print_int 0; a.(3) <- 1";
    a_range_of_characters: "let d = match (read_line () ^ \" \").[0] with 'a' .. 'c' as c -> \"xyz\".[Char.code c - 97] | _ -> ' '", "'c'" => "'d'";
    what_an_exception_carries: "exception At of int\nlet () = try for i = 0 to n do if a.(i) = 0 then raise (At i) done with At i -> a.(i) <- 1", "(At i)" => "(At (i + 1))";
    a_handler_sees_the_cells_of_the_raise: "let () = let i = ref 0 in try ignore (read_int ()); i := -1; i := 0 with _ -> a.(!i) <- 1", "i := -1;" => "i := -1; ignore (read_int ());";
    operands_run_in_any_order: "let () = let i = ref 0 in print_int (a.(!i) + (i := 0; 1))", "i := 0" => "i := -1";
    an_alias: "let set x y = x := 0; y := -1; a.(!x)\nlet _ = let r = ref 0 in set r (ref 0)", "r (ref 0)" => "r r";
    a_stored_closure: "let () = let i = ref 0 in let later = ref ignore in later := (fun () -> i := n); !later (); a.(!i) <- 1", "i := n" => "i := n + 1";
    a_lazy_value: "let () = let i = ref 0 in let l = lazy a.(!i) in i := n; print_int (Lazy.force l)", "i := n" => "i := -1";
    elements_that_are_positions: "let next = Array.init (n + 1) (fun i -> (i + 1) mod (n + 1))\nlet () = a.(next.(next.(0))) <- 1", " mod (n + 1)" => "";
    rows_of_a_matrix: "let m = Array.make_matrix 3 (n + 1) 0\nlet () = m.(1) <- Array.copy a; m.(2).(n) <- m.(1).(n)", "Array.copy a" => "[| 0 |]";
    row_major: "let w = abs (read_int ())\nlet g = Array.make (n * w) 0\nlet () = for y = 0 to n - 1 do for x = 0 to w - 1 do g.(y * w + x) <- 1 done done", "y * w" => "y * n";
    an_optional_argument: "let at ?(from = 0) v = v.(from)\nlet _ = at a + at ~from:n a", "from = 0" => "from = 1";
    a_functor: "module At (P : sig val i : int end) = struct let get () = a.(P.i) end\nmodule Z = At (struct let i = 0 end)\nlet _ = Z.get ()", "i = 0" => "i = 1";
    a_shadowed_operator: "let ( + ) x y = x - y\nlet _ = a.(n + n)", "x - y" => "x * y";
    a_binding_operator: "let ( let* ) = Option.bind\nlet pick k = if k <= n && k >= 0 then Some k else None\nlet _ = let* i = pick (read_int ()) in Some a.(i)", "k <= n && " => "";
    a_polymorphic_variant: "let _ = match (if n > 2 then `At 2 else `Nowhere) with `At i -> a.(i) | `Nowhere -> 0", "`At 2" => "`At 4";
    a_list_that_is_not_empty: "let _ = List.hd (List.rev (Array.to_list a))", "List.rev" => "List.tl";
    a_sentinel: "let () = a.(n) <- 7; let i = ref 0 in while a.(!i) <> 7 do incr i done", "a.(n) <- 7" => "a.(n) <- 8";
    a_boxed_divisor: "let _ = Int64.rem 7L (Int64.of_int (n + 1)), Int32.div 1l 2l", "n + 1" => "n";
    a_function_that_has_no_contract: "let digit s = \"0123456789\".[Char.code s.[0] - 48]\nlet _ = let s = read_line () in if s <> \"\" && s.[0] >= '0' && s.[0] <= '9' then digit s else ' '", "'9'" => "'a'";
    a_hash_wraps: "let () = let h = ref 0 in String.iter (fun c -> h := !h * 31 + Char.code c) (read_line ()); a.((!h land 0xFFFF) mod (n + 1)) <- 1", " land 0xFFFF" => "";
}
