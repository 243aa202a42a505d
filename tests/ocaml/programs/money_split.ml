(* Share an amount of cents by weight without losing any. *)
let group_thousands s =
  let rec go stop acc =
    if stop <= 3 then String.sub s 0 stop :: acc
    else go (stop - 3) (String.sub s (stop - 3) 3 :: acc)
  in
  String.concat "," (go (String.length s) [])

let format cents =
  Printf.sprintf "$%s.%02d" (group_thousands (string_of_int (cents / 100))) (cents mod 100)

let allocate amount weights =
  let total = Array.fold_left ( + ) 0 weights in
  let shares = Array.map (fun w -> amount * w / total) weights in
  let left = amount - Array.fold_left ( + ) 0 shares in
  for k = 0 to left - 1 do
    let i = k mod Array.length shares in
    shares.(i) <- shares.(i) + 1
  done;
  shares

let read_positive ~limit what =
  let n = read_int () in
  if n < 1 || n > limit then failwith ("bad " ^ what) else n

let () =
  let amount = read_positive ~limit:1_000_000_000_000 "amount" in
  let n = read_positive ~limit:100 "count" in
  Array.init n (fun _ -> read_positive ~limit:1000 "weight")
  |> allocate amount
  |> Array.iter (fun c -> print_endline (format c))
