let symbols = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
let nibble_bits = [| 0; 1; 1; 2; 1; 2; 2; 3; 1; 2; 2; 3; 2; 3; 3; 4 |]

let rec to_base base n =
  let last = String.make 1 symbols.[n mod base] in
  if n < base then last else to_base base (n / base) ^ last

let rec popcount n = if n = 0 then 0 else nibble_bits.(n land 15) + popcount (n lsr 4)

let () =
  let n = read_int () in
  let base = read_int () in
  if n < 0 then print_endline "negative number"
  else if base < 2 || base > String.length symbols then print_endline "unsupported base"
  else Printf.printf "%s, %d bits set\n" (to_base base n) (popcount n)
