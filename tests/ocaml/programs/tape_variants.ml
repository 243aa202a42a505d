(* A small tape machine whose commands are polymorphic variants. *)
let command_of_char = function
  | '>' -> `Move 1
  | '<' -> `Move (-1)
  | '+' -> `Add 1
  | '-' -> `Add (-1)
  | '.' -> `Show
  | _ -> `Skip

let execute tape head = function
  | `Move d ->
      let target = head + d in
      if target < 0 || target >= Array.length tape then `Fell_off else `At target
  | `Add d ->
      tape.(head) <- (tape.(head) + d) land 255;
      `At head
  | `Show ->
      Printf.printf "%C\n" (Char.chr tape.(head));
      `At head
  | `Skip -> `At head

let rec run program tape pc head =
  if pc >= String.length program then `Halted tape.(head)
  else
    match execute tape head (command_of_char program.[pc]) with
    | `At head -> run program tape (pc + 1) head
    | `Fell_off -> `Crashed pc

let () =
  let size = read_int () in
  if size < 1 then failwith "the tape needs a cell";
  let program = read_line () in
  match run program (Array.make size 0) 0 0 with
  | `Halted v -> Printf.printf "halted on %d\n" v
  | `Crashed pc -> Printf.printf "fell off at %d (%c)\n" pc program.[pc]
