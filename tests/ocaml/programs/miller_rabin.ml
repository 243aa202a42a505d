let rec pow_mod b e m =
  if e = 0 then 1 mod m
  else
    let half = pow_mod (b * b mod m) (e lsr 1) m in
    if e land 1 = 1 then half * b mod m else half

let rec split d s = if d land 1 = 0 then split (d asr 1) (s + 1) else (d, s)

let passes n a =
  let d, s = split (n - 1) 0 in
  let rec squares x r = r > 0 && (x = n - 1 || squares (x * x mod n) (r - 1)) in
  let x = pow_mod a d n in
  x = 1 || squares x s

let bases = [ 2; 3; 5; 7 ]

let is_prime n =
  n >= 2
  &&
  match List.find_opt (fun p -> n mod p = 0) bases with
  | Some p -> n = p
  | None -> List.for_all (passes n) bases

let () =
  let n = read_int () in
  if n > 2_000_000_000 then print_endline "too large"
  else print_endline (if is_prime n then "prime" else "not prime")
