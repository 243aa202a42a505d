exception No_account of int
exception Insufficient of int

let check accounts id =
  if id < 0 || id >= Array.length accounts then raise (No_account id)

let transfer accounts src dst amount =
  check accounts src;
  check accounts dst;
  if amount < 0 || accounts.(src) < amount then raise (Insufficient src);
  accounts.(src) <- accounts.(src) - amount;
  accounts.(dst) <- accounts.(dst) + amount

let () =
  let accounts = Array.make 4 100 in
  try
    while true do
      let src = read_int () in
      let dst = read_int () in
      let amount = read_int () in
      try transfer accounts src dst amount with
      | No_account id -> Printf.printf "no account %d\n" id
      | Insufficient id -> Printf.printf "refused: account %d holds %d\n" id accounts.(id)
    done
  with End_of_file -> Array.iteri (Printf.printf "%d: %d\n") accounts
