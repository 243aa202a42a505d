type fenwick = { tree : int array; n : int; mutable updates : int }

let create n =
  if n < 1 then invalid_arg "size";
  { tree = Array.make (n + 1) 0; n; updates = 0 }

let add f pos delta =
  if pos < 1 || pos > f.n then invalid_arg "position";
  let i = ref pos in
  while !i <= f.n do
    f.tree.(!i) <- f.tree.(!i) + delta;
    i := !i + (!i land - !i)
  done;
  f.updates <- f.updates + 1

let prefix f pos =
  let i = ref (min pos f.n) and sum = ref 0 in
  while !i > 0 do
    sum := !sum + f.tree.(!i);
    i := !i land (!i - 1)
  done;
  !sum

let () =
  let f = create (read_int ()) in
  for _ = 1 to read_int () do
    let pos = read_int () in
    add f pos (read_int ())
  done;
  Printf.printf "%d after %d updates\n" (prefix f (read_int ())) f.updates
