module Perm : sig
  type t
  val of_letters : string -> t
  val inverse : t -> t
  val apply : t -> shift:int -> int -> int
end = struct
  type t = int array

  let of_letters s = Array.init 26 (fun i -> Char.code s.[i] - Char.code 'A')

  let inverse p =
    let q = Array.make (Array.length p) 0 in
    Array.iteri (fun i j -> q.(j) <- i) p;
    q

  let apply p ~shift x = (p.((x + shift) mod 26) - shift + 26) mod 26
end

type machine = { forward : Perm.t; backward : Perm.t; mutable offset : int }

let reflector = Perm.of_letters "YRUHQSLDPXNGOKMIEBFZCWVJAT"

let press m = function
  | 'A' .. 'Z' as c ->
      m.offset <- (m.offset + 1) mod 26;
      Char.code c - Char.code 'A'
      |> Perm.apply m.forward ~shift:m.offset
      |> Perm.apply reflector ~shift:0
      |> Perm.apply m.backward ~shift:m.offset
      |> fun k -> Char.chr (Char.code 'A' + k)
  | c -> c

let () =
  let offset = read_int () in
  if offset < 0 || offset > 25 then failwith "offset must be 0..25";
  let forward = Perm.of_letters "EKMFLGDQVZNTOWYHXUSPAIBRCJ" in
  let m = { forward; backward = Perm.inverse forward; offset } in
  print_endline (String.map (press m) (String.uppercase_ascii (read_line ())))
