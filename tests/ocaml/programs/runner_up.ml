(* Indices of the two best scores, or -1 where there is none. *)
let top_two a =
  let best = ref (-1) and second = ref (-1) in
  for i = 0 to Array.length a - 1 do
    if !best = -1 || a.(i) > a.(!best) then begin
      second := !best;
      best := i
    end
    else if !second = -1 || a.(i) > a.(!second) then second := i
  done;
  (!best, !second)

let () =
  let n = max 0 (read_int ()) in
  let scores = Array.init n (fun _ -> read_int ()) in
  match top_two scores with
  | -1, _ -> print_endline "no players"
  | b, -1 -> Printf.printf "only one score: %d\n" scores.(b)
  | b, s -> Printf.printf "player %d wins by %d\n" b (scores.(b) - scores.(s))
