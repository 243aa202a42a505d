(* The Thomas algorithm. *)
type row = { below : float; diag : float; above : float; rhs : float }

exception Singular

let nonzero x = if Float.abs x < 1e-12 then raise Singular else x

let solve rows =
  let n = Array.length rows in
  let c = Array.make n 0. and x = Array.make n 0. in
  let pivot = nonzero rows.(0).diag in
  c.(0) <- rows.(0).above /. pivot;
  x.(0) <- rows.(0).rhs /. pivot;
  for i = 1 to n - 1 do
    let r = rows.(i) in
    let pivot = nonzero (r.diag -. (r.below *. c.(i - 1))) in
    c.(i) <- r.above /. pivot;
    x.(i) <- (r.rhs -. (r.below *. x.(i - 1))) /. pivot
  done;
  for i = n - 2 downto 0 do
    x.(i) <- x.(i) -. (c.(i) *. x.(i + 1))
  done;
  x

let read_row _ =
  let v = Array.init 4 (fun _ -> float_of_string (read_line ())) in
  { below = v.(0); diag = v.(1); above = v.(2); rhs = v.(3) }

let () =
  let n = read_int () in
  if n < 1 || n > 100_000 then failwith "bad size";
  match solve (Array.init n read_row) with
  | x -> Array.iter (Printf.printf "%.4f\n") x
  | exception Singular -> print_endline "zero pivot"
