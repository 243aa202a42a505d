exception Mismatch of int

let closer = function '(' -> ')' | '[' -> ']' | _ -> '}'

let check s =
  let stack = Bytes.create (String.length s) in
  let depth = ref 0 in
  for i = 0 to String.length s - 1 do
    match s.[i] with
    | ('(' | '[' | '{') as c ->
        Bytes.set stack !depth (closer c);
        incr depth
    | (')' | ']' | '}') as c ->
        if !depth = 0 || Bytes.get stack (!depth - 1) <> c then raise (Mismatch i);
        decr depth
    | _ -> ()
  done;
  !depth

let () =
  let s = read_line () in
  try Printf.printf "%d left open\n" (check s)
  with Mismatch i -> Printf.printf "unexpected %c at column %d\n" s.[i] i
