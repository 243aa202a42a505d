let rec fold_range f acc lo hi =
  if lo > hi then acc else fold_range f (f acc lo) (lo + 1) hi

let peaks a =
  fold_range
    (fun acc i -> if a.(i) > a.(i - 1) && a.(i) > a.(i + 1) then a.(i) :: acc else acc)
    [] 1 (Array.length a - 2)

let mean l = List.fold_left ( + ) 0 l / List.length l

let () =
  let a =
    read_line () |> String.split_on_char ' '
    |> List.filter_map int_of_string_opt |> Array.of_list
  in
  let found = peaks a in
  if found = [] then print_endline "no peaks"
  else Printf.printf "last peak %d, mean height %d\n" (List.hd found) (mean found)
