(* Cut a line into pieces of a given width and show one of them. *)
let chunks width s =
  let n = String.length s in
  let rec from pos =
    if pos >= n then []
    else
      let len = min width (n - pos) in
      String.sub s pos len :: from (pos + len)
  in
  from 0

let page pieces k =
  if k >= 1 && k <= List.length pieces then Some (List.nth pieces (k - 1))
  else None

let () =
  let text = read_line () in
  let width = read_int () in
  if width <= 0 then failwith "width must be positive";
  let pieces = chunks width text in
  print_endline (String.concat "|" pieces);
  match page pieces (read_int ()) with
  | Some piece -> print_endline piece
  | None -> print_endline "no such piece"
