let alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

let byte s i = if i < String.length s then Char.code s.[i] else 0

let encode s =
  let n = String.length s in
  let groups = (n + 2) / 3 in
  let out = Bytes.make (4 * groups) '=' in
  for g = 0 to groups - 1 do
    let i = 3 * g and o = 4 * g in
    let w = (byte s i lsl 16) lor (byte s (i + 1) lsl 8) lor byte s (i + 2) in
    Bytes.set out o alphabet.[(w lsr 18) land 63];
    Bytes.set out (o + 1) alphabet.[(w lsr 12) land 63];
    if i + 1 < n then Bytes.set out (o + 2) alphabet.[(w lsr 6) land 63];
    if i + 2 < n then Bytes.set out (o + 3) alphabet.[w land 63]
  done;
  Bytes.to_string out

let () = print_endline (encode (read_line ()))
