(* Python-style slices; negative positions count from the end. *)
let normalise ~len i = if i < 0 then max 0 (len + i) else min i len

let slice ?(start = 0) ?stop s =
  let len = String.length s in
  let first = normalise ~len start in
  let last = match stop with None -> len | Some i -> normalise ~len i in
  if last <= first then "" else StringLabels.sub s ~pos:first ~len:(last - first)

let every ~step s =
  if step < 1 then invalid_arg "step";
  String.init ((String.length s + step - 1) / step) (fun i -> s.[i * step])

let pad ?(fill = ' ') ~width s =
  let missing = width - String.length s in
  if missing > 0 then String.make missing fill ^ s else s

let () =
  let s = read_line () in
  let cut = read_int () in
  let step = read_int () in
  print_endline (slice ~start:cut s);
  print_endline (slice ~stop:cut s);
  print_endline (pad ~width:10 (slice ~start:1 ~stop:(-1) s));
  print_endline (pad ~fill:'.' ~width:10 (every ~step s))
