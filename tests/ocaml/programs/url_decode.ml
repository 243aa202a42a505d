let nibble = function
  | '0' .. '9' as c -> Char.code c - 48
  | 'a' .. 'f' as c -> Char.code c - 87
  | 'A' .. 'F' as c -> Char.code c - 55
  | _ -> failwith "bad escape"

let unescape s =
  let n = String.length s in
  let out = Bytes.create n in
  let rec go i o =
    if i = n then Bytes.sub_string out 0 o
    else
      match s.[i] with
      | '%' ->
          if i + 2 >= n then failwith "truncated escape";
          Bytes.set out o (Char.chr ((16 * nibble s.[i + 1]) + nibble s.[i + 2]));
          go (i + 3) (o + 1)
      | c ->
          Bytes.set out o (if c = '+' then ' ' else c);
          go (i + 1) (o + 1)
  in
  go 0 0

let () =
  read_line ()
  |> String.split_on_char '&'
  |> List.iter (fun part -> print_endline (unescape part))
