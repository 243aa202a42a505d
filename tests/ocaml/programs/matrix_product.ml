let read_matrix rows cols = Array.init (rows * cols) (fun _ -> read_int ())

(* a is n by m, b is m by p. *)
let multiply a b n m p =
  let c = Array.make (n * p) 0 in
  for i = 0 to n - 1 do
    for j = 0 to p - 1 do
      let sum = ref 0 in
      for k = 0 to m - 1 do
        sum := !sum + (a.((i * m) + k) * b.((k * p) + j))
      done;
      c.((i * p) + j) <- !sum
    done
  done;
  c

let print_matrix a cols =
  Array.iteri (fun k x -> Printf.printf "%d%c" x (if k mod cols = cols - 1 then '\n' else ' ')) a

let () =
  let n = read_int () in
  let m = read_int () in
  let p = read_int () in
  if n < 1 || m < 1 || p < 1 then failwith "dimensions must be positive";
  let a = read_matrix n m in
  let b = read_matrix m p in
  print_matrix (multiply a b n m p) p
