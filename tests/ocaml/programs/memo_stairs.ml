(* Ways to climb n stairs in steps of 1, 2 or 3. *)
let memoize size f =
  let cache = Array.make size None in
  let rec get i =
    match cache.(i) with
    | Some v -> v
    | None ->
        let v = f get i in
        cache.(i) <- Some v;
        v
  in
  get

let ways self n =
  if n = 0 then 1
  else
    List.fold_left
      (fun acc step -> if step <= n then acc + self (n - step) else acc)
      0 [ 1; 2; 3 ]

let () =
  let n = read_int () in
  if n < 0 || n > 60 then print_endline "expected 0..60"
  else Printf.printf "%d\n" (memoize (n + 1) ways n)
