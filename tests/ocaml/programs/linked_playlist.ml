(* A circular doubly linked list in two arrays; index n is the sentinel. *)
type t = { next : int array; prev : int array; sentinel : int }

let create n =
  { next = Array.init (n + 1) (fun i -> if i = n then 0 else i + 1);
    prev = Array.init (n + 1) (fun i -> if i = 0 then n else i - 1);
    sentinel = n }

let unlink t i =
  t.next.(t.prev.(i)) <- t.next.(i);
  t.prev.(t.next.(i)) <- t.prev.(i)

let insert_after t ~anchor i =
  let after = t.next.(anchor) in
  t.next.(i) <- after;
  t.prev.(i) <- anchor;
  t.prev.(after) <- i;
  t.next.(anchor) <- i

let iter f t =
  let rec from i = if i <> t.sentinel then (f i; from t.next.(i)) in
  from t.next.(t.sentinel)

let () =
  let n = read_int () in
  if n < 0 || n > 100_000 then failwith "bad track count";
  let t = create n in
  for _ = 1 to read_int () do
    let track = read_int () in
    if track >= 0 && track < n then begin
      unlink t track;
      insert_after t ~anchor:t.sentinel track
    end
  done;
  iter (Printf.printf "%d\n") t
