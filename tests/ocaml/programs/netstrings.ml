(* Decode netstrings such as 5:hello, with a cursor over the input. *)
type reader = { input : string; mutable offset : int }

let remaining r = String.length r.input - r.offset

let next_char r =
  if remaining r < 1 then failwith "truncated input";
  let c = r.input.[r.offset] in
  r.offset <- r.offset + 1;
  c

let take r n =
  if n < 0 || n > remaining r then failwith "bad length";
  let s = String.sub r.input r.offset n in
  r.offset <- r.offset + n;
  s

let rec length_prefix r acc =
  match next_char r with
  | ':' -> acc
  | '0' .. '9' as c -> length_prefix r ((10 * acc) + Char.code c - 48)
  | _ -> failwith "digit expected"

let () =
  let r = { input = read_line (); offset = 0 } in
  while remaining r > 0 do
    let payload = take r (length_prefix r 0) in
    if next_char r <> ',' then failwith "comma expected";
    Printf.printf "%S\n" payload
  done
