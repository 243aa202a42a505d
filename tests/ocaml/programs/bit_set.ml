type bitset = { bits : Bytes.t; universe : int; mutable cardinal : int }

let create universe =
  if universe < 0 then invalid_arg "create";
  { bits = Bytes.make ((universe + 7) / 8) '\000'; universe; cardinal = 0 }

let in_range s i = 0 <= i && i < s.universe

let mem s i =
  in_range s i && Char.code (Bytes.get s.bits (i lsr 3)) land (1 lsl (i land 7)) <> 0

let add s i =
  if in_range s i && not (mem s i) then begin
    let old = Char.code (Bytes.get s.bits (i lsr 3)) in
    Bytes.set s.bits (i lsr 3) (Char.chr (old lor (1 lsl (i land 7))));
    s.cardinal <- s.cardinal + 1
  end

let () =
  let s = create (read_int ()) in
  for _ = 1 to read_int () do
    add s (read_int ())
  done;
  Printf.printf "%d members:" s.cardinal;
  for i = 0 to s.universe - 1 do
    if mem s i then Printf.printf " %d" i
  done;
  print_newline ()
