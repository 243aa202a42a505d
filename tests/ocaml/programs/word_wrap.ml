(* Break at the last blank that fits, or in mid-word when there is none. *)
let wrap ~width text =
  let n = String.length text in
  let rec lines start acc =
    if n - start <= width then List.rev (String.sub text start (n - start) :: acc)
    else
      match String.rindex_from_opt text (start + width) ' ' with
      | Some i when i > start -> lines (i + 1) (String.sub text start (i - start) :: acc)
      | _ -> lines (start + width) (String.sub text start width :: acc)
  in
  lines 0 []

let boxed ~width rows =
  let rule = "+" ^ String.make width '-' ^ "+" in
  print_endline rule;
  List.iter
    (fun r -> Printf.printf "|%s%s|\n" r (String.make (width - String.length r) ' '))
    rows;
  print_endline rule

let () =
  let width = read_int () in
  if width < 1 || width > 200 then failwith "width must be in 1..200";
  read_line () |> wrap ~width |> boxed ~width
