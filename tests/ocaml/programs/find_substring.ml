exception Found of int

let occurs_at text pat pos =
  try
    for j = 0 to String.length pat - 1 do
      if text.[pos + j] <> pat.[j] then raise Exit
    done;
    true
  with Exit -> false

let find text pat =
  try
    for pos = 0 to String.length text - String.length pat do
      if occurs_at text pat pos then raise (Found pos)
    done;
    raise Not_found
  with Found pos -> pos

let () =
  let text = read_line () in
  let pat = read_line () in
  match find text pat with
  | pos ->
      let stop = pos + String.length pat in
      Printf.printf "%s[%s]%s\n" (String.sub text 0 pos) pat
        (String.sub text stop (String.length text - stop))
  | exception Not_found -> print_endline "not found"
