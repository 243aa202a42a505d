let rec find parent x =
  if parent.(x) = x then x
  else begin
    let root = find parent parent.(x) in
    parent.(x) <- root;
    root
  end

let union parent size a b =
  let ra = find parent a and rb = find parent b in
  if ra <> rb then begin
    let small, big = if size.(ra) < size.(rb) then (ra, rb) else (rb, ra) in
    parent.(small) <- big;
    size.(big) <- size.(big) + size.(small)
  end

let () =
  let n = read_int () in
  if n < 1 then failwith "need at least one element";
  let parent = Array.init n (fun i -> i) and size = Array.make n 1 in
  for _ = 1 to read_int () do
    let a = read_int () in
    let b = read_int () in
    if a >= 0 && a < n && b >= 0 && b < n then union parent size a b
    else print_endline "pair ignored"
  done;
  for i = 0 to n - 1 do
    if find parent i = i then Printf.printf "set of %d has %d members\n" i size.(i)
  done
