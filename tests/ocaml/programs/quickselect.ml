let swap a i j =
  let t = a.(i) in
  a.(i) <- a.(j);
  a.(j) <- t

let partition a lo hi =
  let pivot = a.(hi) in
  let rec go store i =
    if i >= hi then (swap a store hi; store)
    else if a.(i) < pivot then (swap a store i; go (store + 1) (i + 1))
    else go store (i + 1)
  in
  go lo lo

let rec select a lo hi k =
  let p = partition a lo hi in
  if k = p then a.(p)
  else if k < p then select a lo (p - 1) k
  else select a (p + 1) hi k

let () =
  let fields = String.split_on_char ' ' (read_line ()) in
  let a = Array.of_list (List.filter_map int_of_string_opt fields) in
  let k = read_int () in
  if k < 1 || k > Array.length a then print_endline "no such rank"
  else Printf.printf "%d\n" (select a 0 (Array.length a - 1) (k - 1))
