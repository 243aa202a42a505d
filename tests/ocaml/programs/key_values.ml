let split_pair s =
  match String.index_opt s '=' with
  | None -> None
  | Some i ->
      let key = String.sub s 0 i in
      let value = String.sub s (i + 1) (String.length s - i - 1) in
      Some (String.trim key, String.trim value)

let unquote v =
  let n = String.length v in
  if n >= 2 && v.[0] = '"' && v.[n - 1] = '"' then String.sub v 1 (n - 2) else v

let parse line = List.filter_map split_pair (String.split_on_char ';' line)

let () =
  let table = parse (read_line ()) in
  let key = read_line () in
  match Option.map unquote (List.assoc_opt key table) with
  | Some v -> print_endline v
  | None -> print_endline "unset"
