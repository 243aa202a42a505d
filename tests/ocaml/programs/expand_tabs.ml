let next_stop ~tab col = col + tab - (col mod tab)

let display_width ~tab s =
  String.fold_left (fun col c -> if c = '\t' then next_stop ~tab col else col + 1) 0 s

let expand ~tab s =
  let buf = Buffer.create (display_width ~tab s) in
  let rec from pos =
    match String.index_from_opt s pos '\t' with
    | None -> Buffer.add_substring buf s pos (String.length s - pos)
    | Some i ->
        Buffer.add_substring buf s pos (i - pos);
        let col = Buffer.length buf in
        Buffer.add_string buf (String.make (next_stop ~tab col - col) ' ');
        from (i + 1)
  in
  from 0;
  Buffer.contents buf

let () =
  let tab = read_int () in
  if tab < 1 || tab > 16 then invalid_arg "tab width";
  try
    while true do print_endline (expand ~tab (read_line ())) done
  with End_of_file -> ()
