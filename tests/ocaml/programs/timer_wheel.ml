type timer = { label : string; mutable laps : int }
type wheel = { buckets : timer list array; mutable cursor : int; mutable now : int }

let create slots = { buckets = Array.make slots []; cursor = 0; now = 0 }

let schedule w ~delay label =
  let n = Array.length w.buckets in
  let slot = (w.cursor + delay) mod n in
  w.buckets.(slot) <- { label; laps = (delay - 1) / n } :: w.buckets.(slot)

let tick w ~fire =
  w.now <- w.now + 1;
  w.cursor <- (if w.cursor + 1 = Array.length w.buckets then 0 else w.cursor + 1);
  let due, later = List.partition (fun t -> t.laps = 0) w.buckets.(w.cursor) in
  List.iter (fun t -> t.laps <- t.laps - 1) later;
  w.buckets.(w.cursor) <- later;
  List.iter (fun t -> fire w.now t.label) due

let command w = function
  | [ "tick" ] -> tick w ~fire:(Printf.printf "t=%d %s\n")
  | [ "in"; d; label ] -> (
      match int_of_string_opt d with
      | Some delay when delay > 0 && delay < 1_000_000 -> schedule w ~delay label
      | _ -> print_endline "bad delay")
  | _ -> print_endline "?"

let () =
  let slots = read_int () in
  if slots < 1 || slots > 1024 then failwith "bad wheel size";
  let w = create slots in
  try while true do command w (String.split_on_char ' ' (read_line ())) done
  with End_of_file -> ()
