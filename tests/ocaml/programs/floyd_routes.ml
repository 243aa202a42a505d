(* All-pairs shortest paths with a table of next hops. *)
let infinite = 1_000_000_000

let relax dist next =
  let n = Array.length dist in
  for k = 0 to n - 1 do
    for i = 0 to n - 1 do
      for j = 0 to n - 1 do
        if dist.(i).(k) + dist.(k).(j) < dist.(i).(j) then begin
          dist.(i).(j) <- dist.(i).(k) + dist.(k).(j);
          next.(i).(j) <- next.(i).(k)
        end
      done
    done
  done

let rec route next u v = if u = v then [ v ] else u :: route next next.(u).(v) v

let () =
  let n = read_int () in
  if n < 1 || n > 200 then failwith "bad size";
  let dist = Array.make_matrix n n infinite in
  let next = Array.init n (fun _ -> Array.init n (fun j -> j)) in
  for i = 0 to n - 1 do
    dist.(i).(i) <- 0
  done;
  for _ = 1 to read_int () do
    let u = read_int () in
    let v = read_int () in
    let w = read_int () in
    if u < 0 || u >= n || v < 0 || v >= n || w <= 0 then failwith "bad edge";
    dist.(u).(v) <- min w dist.(u).(v)
  done;
  relax dist next;
  if dist.(0).(n - 1) >= infinite then print_endline "no route"
  else List.iter (Printf.printf "%d\n") (route next 0 (n - 1))
