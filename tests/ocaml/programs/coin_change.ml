let unreachable = max_int

let table coins amount =
  let best = Array.make (amount + 1) unreachable in
  best.(0) <- 0;
  List.iter
    (fun c ->
      for v = c to amount do
        let rest = best.(v - c) in
        if rest <> unreachable && rest + 1 < best.(v) then best.(v) <- rest + 1
      done)
    coins;
  best

let read_coin () =
  let c = read_int () in
  if c <= 0 then failwith "coins must be positive";
  c

let () =
  let k = read_int () in
  if k < 0 || k > 100 then failwith "bad number of coins";
  let coins = List.init k (fun _ -> read_coin ()) in
  let amount = read_int () in
  if amount < 0 || amount > 1_000_000 then failwith "bad amount";
  let best = table coins amount in
  if best.(amount) = unreachable then print_endline "impossible"
  else Printf.printf "%d coins\n" best.(amount)
