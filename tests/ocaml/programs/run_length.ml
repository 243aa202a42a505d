(* Run-length encoding of a line of text. *)
let encode s =
  let n = String.length s in
  let buf = Buffer.create 16 in
  let i = ref 0 in
  while !i < n do
    let c = s.[!i] in
    let j = ref (!i + 1) in
    while !j < n && s.[!j] = c do
      incr j
    done;
    Buffer.add_string buf (string_of_int (!j - !i));
    Buffer.add_char buf c;
    i := !j
  done;
  Buffer.contents buf

let ratio original encoded =
  if original = "" then 100
  else 100 * String.length encoded / String.length original

let () =
  let line = read_line () in
  let code = encode line in
  Printf.printf "%s (%d%%)\n" code (ratio line code)
