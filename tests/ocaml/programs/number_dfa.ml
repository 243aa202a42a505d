(* A table-driven recogniser for decimal numbers.
   Columns: digit, sign, dot, anything else. *)
let transitions =
  [| [| 2; 1; 5; 5 |];
     [| 2; 5; 5; 5 |];
     [| 2; 5; 3; 5 |];
     [| 4; 5; 5; 5 |];
     [| 4; 5; 5; 5 |];
     [| 5; 5; 5; 5 |] |]

let state_names = [| "start"; "sign"; "integer"; "dot"; "fraction"; "error" |]
let accepting = [| false; false; true; false; true; false |]

let classify = function
  | '0' .. '9' -> 0
  | '+' | '-' -> 1
  | '.' -> 2
  | _ -> 3

let run s =
  let state = ref 0 in
  for i = 0 to String.length s - 1 do
    state := transitions.(!state).(classify s.[i])
  done;
  !state

let () =
  let final = run (read_line ()) in
  Printf.printf "%s in state %s\n"
    (if accepting.(final) then "accepted" else "rejected")
    state_names.(final)
