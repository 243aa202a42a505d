(* `driver NAME ROUNDS` runs one kernel, and prints a digest of its results and the words that it
   allocated. Without arguments it lists the kernels. *)

let size = 4000
let side = 40
let floats seed = Array.init size (fun i -> float ((i * seed) mod 17))
let square seed = Array.init side (fun i -> Array.init side (fun j -> float ((i + seed * j) mod 7)))

let kernels =
  let xs = floats 3 and ys = floats 5 and out = floats 0 in
  let a = square 2 and b = square 3 and c = square 0 and grid = square 5 in
  let sorted = Array.init size (fun i -> 3 * i) and marks = Array.make size false in
  let text = String.init size (fun i -> Char.chr (i * i mod 251)) and counts = Array.make 256 0 in
  let ranks () =
    let sum = ref 0 in
    for wanted = 0 to 500 do sum := !sum + Kernels.rank sorted (23 * wanted) done;
    !sum
  in
  [ "distance", (fun () -> truncate (1000. *. Kernels.distance xs ys));
    "slopes", (fun () -> Kernels.slopes xs out; truncate out.(size - 2));
    "multiply", (fun () -> Kernels.multiply side a b c; truncate c.(7).(9));
    "relax", (fun () -> Kernels.relax (`Matrix (side, grid)); truncate (1000. *. grid.(7).(9)));
    "rank", ranks;
    "count_primes", (fun () -> Kernels.count_primes marks);
    "tally", (fun () -> Kernels.tally text counts; counts.(4));
    "sum_of_odd_squares", (fun () -> Kernels.sum_of_odd_squares sorted) ]

let () =
  match Sys.argv with
  | [| _; name; rounds |] ->
    let kernel = List.assoc name kernels and digest = ref 0 and before = Gc.minor_words () in
    for _ = 1 to int_of_string rounds do digest := 31 * !digest + kernel () done;
    Printf.printf "%d %.0f\n" !digest (Gc.minor_words () -. before)
  | _ -> List.iter (fun (name, _) -> print_endline name) kernels
