(* State 0 is initial and the last state accepts. *)
type nfa = { states : int; delta : int list array array }

let create states = { states; delta = Array.make_matrix states 256 [] }

let add nfa src c dst =
  let row = nfa.delta.(src) in
  row.(Char.code c) <- dst :: row.(Char.code c)

let step nfa active c =
  let next = Array.make nfa.states false in
  Array.iteri
    (fun q on -> if on then List.iter (fun r -> next.(r) <- true) nfa.delta.(q).(Char.code c))
    active;
  next

let accepts nfa word =
  let start = Array.init nfa.states (fun q -> q = 0) in
  (String.fold_left (step nfa) start word).(nfa.states - 1)

let read_state nfa =
  let q = read_int () in
  if q < 0 || q >= nfa.states then failwith "unknown state";
  q

let () =
  let states = read_int () in
  if states < 1 || states > 1000 then failwith "bad state count";
  let nfa = create states in
  for _ = 1 to read_int () do
    let src = read_state nfa in
    let label = read_line () in
    if String.length label <> 1 then failwith "a label is one character";
    add nfa src label.[0] (read_state nfa)
  done;
  print_endline (if accepts nfa (read_line ()) then "accepted" else "rejected")
