let number ~max s =
  match int_of_string_opt s with
  | Some n when n >= 0 && n <= max -> n
  | _ -> failwith ("bad number: " ^ s)

let parse_address s =
  let parts = Array.of_list (String.split_on_char '.' s) in
  if Array.length parts <> 4 then failwith "four octets expected";
  Bytes.init 4 (fun i -> Char.chr (number ~max:255 parts.(i)))

let netmask prefix =
  let m = Bytes.make 4 '\000' in
  Bytes.fill m 0 (prefix / 8) '\255';
  if prefix mod 8 <> 0 then Bytes.set_uint8 m (prefix / 8) (256 - (256 lsr (prefix mod 8)));
  m

let combine op a b =
  Bytes.mapi (fun i c -> Char.chr (op (Char.code c) (Bytes.get_uint8 b i) land 255)) a

let show a = String.concat "." (List.init 4 (fun i -> string_of_int (Bytes.get_uint8 a i)))

let () =
  let line = read_line () in
  match String.index_opt line '/' with
  | None -> print_endline "expected ADDRESS/PREFIX"
  | Some k ->
      let addr = parse_address (String.sub line 0 k) in
      let mask = netmask (number ~max:32 (String.sub line (k + 1) (String.length line - k - 1))) in
      Printf.printf "network %s\nbroadcast %s\n"
        (show (combine ( land ) addr mask))
        (show (combine (fun a m -> a lor lnot m) addr mask))
