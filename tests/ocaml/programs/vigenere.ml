let shift base c k =
  let offset = (Char.code c - Char.code base + k) mod 26 in
  Char.chr (Char.code base + offset)

let encrypt key text =
  String.mapi
    (fun i c ->
      let k = Char.code key.[i mod String.length key] - Char.code 'a' in
      match c with
      | 'a' .. 'z' -> shift 'a' c k
      | 'A' .. 'Z' -> shift 'A' c k
      | _ -> c)
    text

let () =
  let key = read_line () in
  if key = "" || not (String.for_all (fun c -> c >= 'a' && c <= 'z') key) then
    print_endline "the key must be a lower-case word"
  else print_endline (encrypt key (read_line ()))
