(* Length of the longest increasing subsequence, by patience sorting. *)
let lower_bound tops ~len x =
  let lo = ref 0 and hi = ref len in
  while !lo < !hi do
    let mid = (!lo + !hi) lsr 1 in
    if tops.(mid) < x then lo := mid + 1 else hi := mid
  done;
  !lo

let piles a =
  let tops = Array.make (Array.length a) 0 in
  let len = ref 0 in
  for i = 0 to Array.length a - 1 do
    let p = lower_bound tops ~len:!len a.(i) in
    tops.(p) <- a.(i);
    if p = !len then incr len
  done;
  Array.sub tops 0 !len

let () =
  let n = read_int () in
  if n <= 0 || n > 1_000_000 then failwith "bad length";
  let tops = piles (Array.init n (fun _ -> read_int ())) in
  let k = Array.length tops in
  Printf.printf "length %d, smallest possible end %d\n" k tops.(k - 1)
