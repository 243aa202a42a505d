(* Shell-style matching with ? and star. *)
let matches pattern text =
  let m = String.length pattern and n = String.length text in
  let rec go i j =
    if i = m then j = n
    else
      match pattern.[i] with
      | '*' -> go (i + 1) j || (j < n && go i (j + 1))
      | '?' -> j < n && go (i + 1) (j + 1)
      | c -> j < n && text.[j] = c && go (i + 1) (j + 1)
  in
  go 0 0

let () =
  let pattern = read_line () in
  let names = String.split_on_char ' ' (read_line ()) in
  match List.filter (matches pattern) names with
  | [] -> print_endline "no match"
  | found -> List.iter print_endline found
