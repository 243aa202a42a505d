let digits = "0123456789abcdef"

let encode s =
  let out = Bytes.create (2 * String.length s) in
  String.iteri
    (fun i c ->
      Bytes.set out (2 * i) digits.[Char.code c lsr 4];
      Bytes.set out ((2 * i) + 1) digits.[Char.code c land 15])
    s;
  Bytes.to_string out

let value c =
  match c with
  | '0' .. '9' -> Char.code c - Char.code '0'
  | 'a' .. 'f' -> Char.code c - Char.code 'a' + 10
  | _ -> failwith "not a hex digit"

let decode s =
  if String.length s mod 2 <> 0 then failwith "odd length";
  String.init (String.length s / 2) (fun i ->
      Char.chr ((value s.[2 * i] lsl 4) lor value s.[(2 * i) + 1]))

let () =
  print_endline (encode (read_line ()));
  print_endline (decode (read_line ()))
