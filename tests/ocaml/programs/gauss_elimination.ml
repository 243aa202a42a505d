exception Singular

let swap_rows m i j =
  let r = m.(i) in
  m.(i) <- m.(j);
  m.(j) <- r

let pivot_row m col =
  let best = ref col in
  for r = col + 1 to Array.length m - 1 do
    if abs_float m.(r).(col) > abs_float m.(!best).(col) then best := r
  done;
  if abs_float m.(!best).(col) < 1e-12 then raise Singular;
  !best

(* [m] is an n by n+1 augmented matrix. *)
let solve m =
  let n = Array.length m in
  for col = 0 to n - 1 do
    swap_rows m col (pivot_row m col);
    for r = col + 1 to n - 1 do
      let factor = m.(r).(col) /. m.(col).(col) in
      for c = col to n do
        m.(r).(c) <- m.(r).(c) -. (factor *. m.(col).(c))
      done
    done
  done;
  let x = Array.make n 0. in
  for r = n - 1 downto 0 do
    let s = ref m.(r).(n) in
    for c = r + 1 to n - 1 do s := !s -. (m.(r).(c) *. x.(c)) done;
    x.(r) <- !s /. m.(r).(r)
  done;
  x

let () =
  let n = read_int () in
  if n < 1 || n > 200 then failwith "bad size";
  let m = Array.init n (fun _ -> Array.init (n + 1) (fun _ -> float (read_int ()))) in
  try Array.iter (Printf.printf "%g\n") (solve m) with Singular -> print_endline "singular"
