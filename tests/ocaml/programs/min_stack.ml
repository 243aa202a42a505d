(* A bounded stack that also knows its minimum. *)
type stack = { items : int array; mins : int array; mutable top : int }

let create n = { items = Array.make n 0; mins = Array.make n 0; top = -1 }

let is_empty s = s.top < 0

let push s x =
  if s.top + 1 >= Array.length s.items then false
  else begin
    let m = if is_empty s then x else min x s.mins.(s.top) in
    s.top <- s.top + 1;
    s.items.(s.top) <- x;
    s.mins.(s.top) <- m;
    true
  end

let pop s =
  if is_empty s then None
  else begin
    s.top <- s.top - 1;
    Some s.items.(s.top + 1)
  end

let rec serve s =
  match read_line () with
  | "end" | (exception End_of_file) -> ()
  | "pop" ->
      Option.iter (Printf.printf "popped %d\n") (pop s);
      serve s
  | line ->
      if not (push s (int_of_string line)) then print_endline "full";
      serve s

let () =
  let n = read_int () in
  if n < 0 then failwith "negative capacity";
  let s = create n in
  serve s;
  if not (is_empty s) then Printf.printf "minimum %d\n" s.mins.(s.top)
