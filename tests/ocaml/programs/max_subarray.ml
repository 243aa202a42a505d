type span = { first : int; last : int; sum : int }

let kadane a =
  let rec scan i current best =
    if i = Array.length a then best
    else
      let current =
        if current.sum < 0 then { first = i; last = i; sum = a.(i) }
        else { current with last = i; sum = current.sum + a.(i) }
      in
      scan (i + 1) current (if current.sum > best.sum then current else best)
  in
  let start = { first = 0; last = 0; sum = a.(0) } in
  scan 1 start start

let report a { first; last; sum } =
  let len = last - first + 1 in
  Array.iter (Printf.printf "%d ") (Array.sub a first len);
  Printf.printf "\nsum %d, mean %d\n" sum (sum / len)

let () =
  let n = read_int () in
  if n < 1 || n > 1_000_000 then print_endline "bad length"
  else
    let a = Array.init n (fun _ -> read_int ()) in
    report a (kadane a)
