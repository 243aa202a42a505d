let search a key =
  let rec go lo hi =
    if lo > hi then None
    else
      let mid = lo + ((hi - lo) / 2) in
      if a.(mid) = key then Some mid
      else if a.(mid) < key then go (mid + 1) hi
      else go lo (mid - 1)
  in
  go 0 (Array.length a - 1)

let parse line =
  String.split_on_char ' ' line
  |> List.filter_map int_of_string_opt
  |> List.sort_uniq compare |> Array.of_list

let () =
  let a = parse (read_line ()) in
  match search a (read_int ()) with
  | None -> print_endline "absent"
  | Some 0 -> print_endline "the smallest"
  | Some i -> Printf.printf "at %d, after %d\n" i a.(i - 1)
