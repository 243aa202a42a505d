//! Valid OCaml, from 4.13 to 5.x, gets no syntax error and no type error.

use super::Answer;

const PHRASES: &[&str] = &[
    "type _ e = I : int -> int e | P : 'a e * 'b e -> ('a * 'b) e\n\
     let rec run : type a. a e -> a = function I n -> n | P (x, y) -> run x, run y",
    "type t = private [> `A | `B of int ] and +'a u = 'a list constraint 'a = int",
    "type t = .. type t += A | B of { x : int } exception E = Not_found",
    "class virtual c x = object (self) inherit Stdlib_less.d as super val mutable v = x method virtual m : int initializer () end",
    "class type ct = object method m : int end let f (o : < m : int; .. >) = o#m",
    "module type S = sig type t val x : t module M : sig end include Set.OrderedType with type t := t end",
    "module rec A : sig val f : int -> int end = struct let f x = B.g x end and B : sig val g : int -> int end = struct let g x = x end",
    "module type S = sig val n : int end let f (module M : S) = M.n let m = (module struct let n = 1 end : S)",
    "let f ~a ?(b = 1) ?c:d ~e:(g, _) () = a + b + g + Option.value d ~default:0",
    "let ( let+ ) x f = f x and ( and+ ) x y = x, y let z = let+ a = 1 and+ b = 2 in a + b",
    "let ( .%[] ) t k = Hashtbl.find t k let ( .%[]<- ) = Hashtbl.replace let f t = t.%[1] <- t.%[2]",
    "let s = {x|a \"b|x} ^ \"\\u{1F600}\\\n   c\" (* \"*)\" '\"' (* nested *) *) let c = '\\x41', 0b11, 0o7, 1_0L, 1e3, 0x1p2",
    "[@@@warning \"-a\"] let[@inline] f x = (x [@attr: int]) [@@deprecated \"no\"] let g = [%ext 1] ;; let%lwt y = 2",
    "let f = function [| x; _ |] | [| x |] when x > 0 -> x | exception_ -> Array.length exception_",
    "let f x = match x () with lazy (Some _ as y) -> y | _ -> None | exception Exit -> None",
    "let f () = let open List in let module M = Map.Make (Int) in let exception Stop in M.(cardinal empty) + length []",
    "type r = { f : 'a. 'a -> 'a } let id = { f = fun x -> x } let p = id.f 1, id.f 'c'",
    "let f (type a) (x : a) = (x :> a) ;; print_int 1 ;; let rec cycle = 1 :: cycle",
    "let f g = match g () with x -> x | effect Yield, k -> Effect.Deep.continue k ()",
    "let \\#effect = 1 let effect = 2 let datatype = 3 let eif all ex = all + ex",
];

#[test]
fn every_phrase_is_read() {
    for phrase in PHRASES {
        let answer = Answer::to(phrase);
        assert!(
            answer.is_well_formed(),
            "{phrase}\n{}",
            answer.json["diagnostics"]
        );
    }
}

#[test]
fn types_are_printed_as_ocaml_prints_them() {
    let answer = Answer::to("let f ~key ?(n = 0) g (x, y) = if key = 'k' then [ g x n ] else y");
    let wanted = "key:char -> ?n:int -> ('a -> int -> 'b) -> 'a * 'b list -> 'b list";
    assert_eq!(answer.json["schemes"][0]["scheme"], wanted);
}
