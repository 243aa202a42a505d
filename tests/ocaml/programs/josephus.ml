let remove_nth k l = List.filteri (fun i _ -> i <> k) l

let eliminate ~step people =
  let rec go pos circle out =
    match circle with
    | [] -> out
    | _ ->
        let k = (pos + step - 1) mod List.length circle in
        go k (remove_nth k circle) (List.nth circle k :: out)
  in
  go 0 people []

let survivor n step =
  let s = ref 0 in
  for size = 2 to n do
    s := (!s + step) mod size
  done;
  !s + 1

let () =
  let n = read_int () in
  let step = read_int () in
  if n < 1 || n > 5000 || step < 1 || step > 1_000_000 then failwith "bad arguments";
  let out = eliminate ~step (List.init n succ) in
  List.iter (Printf.printf "%d ") (List.rev (List.tl out));
  Printf.printf "\nsurvivor %d (formula: %d)\n" (List.hd out) (survivor n step)
