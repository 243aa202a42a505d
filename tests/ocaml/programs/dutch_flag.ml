type colour = Red | White | Blue

let colour_of_char = function
  | 'r' -> Red
  | 'w' -> White
  | 'b' -> Blue
  | c -> invalid_arg (Printf.sprintf "unknown colour %C" c)

let swap b i j =
  let c = Bytes.get b i in
  Bytes.set b i (Bytes.get b j);
  Bytes.set b j c

(* Returns the bounds of the white band. *)
let partition b =
  let rec go lo mid hi =
    if mid >= hi then (lo, hi)
    else
      match colour_of_char (Bytes.get b mid) with
      | Red -> swap b lo mid; go (lo + 1) (mid + 1) hi
      | White -> go lo (mid + 1) hi
      | Blue -> swap b mid (hi - 1); go lo mid (hi - 1)
  in
  go 0 0 (Bytes.length b)

let () =
  let b = Bytes.of_string (read_line ()) in
  let lo, hi = partition b in
  Printf.printf "%s|%s|%s\n" (Bytes.sub_string b 0 lo)
    (Bytes.sub_string b lo (hi - lo))
    (Bytes.sub_string b hi (Bytes.length b - hi))
