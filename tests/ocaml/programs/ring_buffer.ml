type ring = { slots : int array; mutable head : int; mutable count : int }

let create capacity =
  if capacity <= 0 then invalid_arg "capacity";
  { slots = Array.make capacity 0; head = 0; count = 0 }

let is_full r = r.count = Array.length r.slots

let take r =
  if r.count = 0 then None
  else begin
    let x = r.slots.(r.head) in
    r.head <- (r.head + 1) mod Array.length r.slots;
    r.count <- r.count - 1;
    Some x
  end

let add r x =
  if is_full r then ignore (take r);
  r.slots.((r.head + r.count) mod Array.length r.slots) <- x;
  r.count <- r.count + 1

let rec drain r =
  match take r with
  | None -> print_newline ()
  | Some x ->
      Printf.printf "%d " x;
      drain r

let () =
  let r = create (read_int ()) in
  for _ = 1 to read_int () do
    add r (read_int ())
  done;
  drain r
