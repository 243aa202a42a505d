let doubled = [| 0; 2; 4; 6; 8; 1; 3; 5; 7; 9 |]

let digit = function
  | '0' .. '9' as c -> Char.code c - Char.code '0'
  | _ -> failwith "digit expected"

let checksum s =
  let n = String.length s in
  let sum = ref 0 in
  for k = 0 to n - 1 do
    let d = digit s.[n - 1 - k] in
    sum := !sum + if k land 1 = 1 then doubled.(d) else d
  done;
  !sum mod 10

let check_digit body = Char.chr (Char.code '0' + ((10 - checksum (body ^ "0")) mod 10))

let mask s =
  let hidden = String.length s - 4 in
  String.make hidden '*' ^ String.sub s hidden 4

let () =
  let card = read_line () |> String.split_on_char ' ' |> String.concat "" in
  let n = String.length card in
  if n < 12 || n > 19 then print_endline "wrong length"
  else if checksum card = 0 then Printf.printf "%s is valid\n" (mask card)
  else Printf.printf "%s should end in %c\n" (mask card) (check_digit (String.sub card 0 (n - 1)))
