let read_vertex n =
  let v = read_int () in
  if v < 0 || v >= n then failwith "no such vertex";
  v

let read_graph n =
  let adj = Array.make n [] in
  for _ = 1 to read_int () do
    let u = read_vertex n in
    let v = read_vertex n in
    adj.(u) <- v :: adj.(u);
    adj.(v) <- u :: adj.(v)
  done;
  adj

let bfs adj source =
  let pred = Array.make (Array.length adj) (-1) in
  let queue = Queue.create () in
  pred.(source) <- source;
  Queue.add source queue;
  while not (Queue.is_empty queue) do
    let u = Queue.pop queue in
    List.iter (fun v -> if pred.(v) < 0 then (pred.(v) <- u; Queue.add v queue)) adj.(u)
  done;
  pred

let rec path pred v acc =
  let p = pred.(v) in
  if p < 0 then None else if p = v then Some (v :: acc) else path pred p (v :: acc)

let () =
  let n = read_int () in
  if n < 1 then failwith "empty graph";
  let adj = read_graph n in
  let source = read_vertex n in
  let target = read_vertex n in
  match path (bfs adj source) target [] with
  | None -> print_endline "unreachable"
  | Some vs -> print_endline (String.concat " -> " (List.map string_of_int vs))
