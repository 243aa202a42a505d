let fields line =
  let n = String.length line in
  let out = ref [] and buf = Buffer.create 16 in
  let quoted = ref false and i = ref 0 in
  while !i < n do
    let c = line.[!i] in
    let has_next = !i + 1 < n in
    if c = '"' then begin
      if !quoted && has_next && line.[!i + 1] = '"' then begin
        Buffer.add_char buf '"';
        incr i
      end
      else quoted := not !quoted
    end
    else if c = ',' && not !quoted then begin
      out := Buffer.contents buf :: !out;
      Buffer.clear buf
    end
    else Buffer.add_char buf c;
    incr i
  done;
  if !quoted then failwith "unterminated quote";
  List.rev (Buffer.contents buf :: !out)

let () = List.iteri (Printf.printf "%d: %s\n") (fields (read_line ()))
