let knapsack weights values capacity =
  let best = Array.make (capacity + 1) 0 in
  for i = 0 to Array.length weights - 1 do
    let w = weights.(i) in
    if w <= 0 then invalid_arg "weights must be positive";
    for c = capacity downto w do
      best.(c) <- max best.(c) (best.(c - w) + values.(i))
    done
  done;
  best.(capacity)

let () =
  let n = read_int () in
  let capacity = read_int () in
  if n < 0 || capacity < 0 then failwith "bad problem size";
  let weights = Array.make n 0 and values = Array.make n 0 in
  for i = 0 to n - 1 do
    weights.(i) <- read_int ();
    values.(i) <- read_int ()
  done;
  Printf.printf "best value: %d\n" (knapsack weights values capacity)
