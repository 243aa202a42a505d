let fresh_table () = Bytes.init 256 Char.chr

let promote table k =
  let c = Bytes.get table k in
  Bytes.blit table 0 table 1 k;
  Bytes.set table 0 c;
  c

let encode s =
  let table = fresh_table () in
  String.map
    (fun c ->
      let k = Bytes.index table c in
      ignore (promote table k);
      Char.chr k)
    s

let decode s =
  let table = fresh_table () in
  String.map (fun c -> promote table (Char.code c)) s

let () =
  let coded = encode (read_line ()) in
  String.iter (fun c -> Printf.printf "%d " (Char.code c)) coded;
  Printf.printf "\n%s\n" (decode coded)
