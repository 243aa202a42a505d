let in_degrees succ =
  let degree = Array.make (Array.length succ) 0 in
  Array.iter (List.iter (fun v -> degree.(v) <- degree.(v) + 1)) succ;
  degree

let sort succ =
  let degree = in_degrees succ in
  let rec loop order = function
    | [] -> List.rev order
    | u :: ready ->
        let release ready v =
          degree.(v) <- degree.(v) - 1;
          if degree.(v) = 0 then v :: ready else ready
        in
        loop (u :: order) (List.fold_left release ready succ.(u))
  in
  let all = List.init (Array.length succ) Fun.id in
  loop [] (List.filter (fun v -> degree.(v) = 0) all)

let () =
  let n = read_int () in
  if n < 0 then failwith "negative count";
  let succ = Array.make n [] in
  for _ = 1 to read_int () do
    let u = read_int () in
    let v = read_int () in
    if u < 0 || u >= n || v < 0 || v >= n then failwith "bad edge";
    succ.(u) <- v :: succ.(u)
  done;
  let order = sort succ in
  if List.length order < n then print_endline "cycle"
  else print_endline (String.concat " " (List.map string_of_int order))
