(* Node 0 is the root; every other node names an earlier one as its parent. *)
type tree = { parent : int array; depth : int array }

let read_tree n =
  let t = { parent = Array.make n 0; depth = Array.make n 0 } in
  for v = 1 to n - 1 do
    let p = read_int () in
    if p < 0 || p >= v then failwith "parent must come first";
    t.parent.(v) <- p;
    t.depth.(v) <- t.depth.(p) + 1
  done;
  t

let rec lca t u v =
  if u = v then u
  else if t.depth.(u) >= t.depth.(v) then lca t t.parent.(u) v
  else lca t u t.parent.(v)

let distance t u v = t.depth.(u) + t.depth.(v) - (2 * t.depth.(lca t u v))

let () =
  let n = read_int () in
  if n < 1 || n > 100_000 then failwith "bad size";
  let t = read_tree n in
  let u = read_int () in
  let v = read_int () in
  if List.for_all (fun x -> x >= 0 && x < n) [ u; v ] then
    Printf.printf "ancestor %d, distance %d\n" (lca t u v) (distance t u v)
  else print_endline "no such node"
