(* Print the last k lines of the input. *)
let fill ring =
  let count = ref 0 in
  (try
     while true do
       let line = read_line () in
       ring.(!count mod Array.length ring) <- line;
       incr count
     done
   with End_of_file -> ());
  !count

let () =
  let k = try read_int () with Failure _ | End_of_file -> 10 in
  if k <= 0 then invalid_arg "tail: count must be positive";
  let ring = Array.make k "" in
  let count = fill ring in
  for i = max 0 (count - k) to count - 1 do
    print_endline ring.(i mod k)
  done
