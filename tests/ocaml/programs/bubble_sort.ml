(* Bubble sort that stops once a pass makes no swap. *)
let bubble_sort a =
  let swapped = ref true and limit = ref (Array.length a) and passes = ref 0 in
  while !swapped do
    swapped := false;
    for i = 1 to !limit - 1 do
      if a.(i - 1) > a.(i) then begin
        let t = a.(i) in
        a.(i) <- a.(i - 1);
        a.(i - 1) <- t;
        swapped := true
      end
    done;
    decr limit;
    incr passes
  done;
  !passes

let () =
  let n = read_int () in
  let valid = n > 0 && n <= 10_000 in
  if not valid then print_endline "bad size"
  else begin
    let a = Array.init n (fun _ -> read_int ()) in
    let passes = bubble_sort a in
    Printf.printf "%d passes, min %d, max %d\n" passes a.(0) a.(n - 1)
  end
