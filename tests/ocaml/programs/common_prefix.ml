let common a b =
  let limit = min (String.length a) (String.length b) in
  let rec go i = if i < limit && a.[i] = b.[i] then go (i + 1) else i in
  String.sub a 0 (go 0)

let common_prefix = function
  | [] -> None
  | first :: rest -> Some (List.fold_left common first rest)

let rec read_lines n =
  if n <= 0 then []
  else
    let line = read_line () in
    line :: read_lines (n - 1)

let () =
  match common_prefix (read_lines (read_int ())) with
  | None -> print_endline "no lines"
  | Some p -> Printf.printf "%S\n" p
