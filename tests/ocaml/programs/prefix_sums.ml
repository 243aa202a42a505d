let prefix_sums a =
  let n = Array.length a in
  let sums = Array.make (n + 1) 0 in
  for i = 0 to n - 1 do
    sums.(i + 1) <- sums.(i) + a.(i)
  done;
  sums

(* Sum of the elements lo..hi, both included. *)
let range_sum sums lo hi = sums.(hi + 1) - sums.(lo)

let () =
  let n = read_int () in
  if n < 0 then failwith "negative count";
  let a = Array.init n (fun _ -> read_int ()) in
  let sums = prefix_sums a in
  let lo = read_int () in
  let hi = read_int () in
  if lo < 0 || hi >= n || lo > hi then print_endline "bad range"
  else begin
    let total = range_sum sums lo hi in
    Printf.printf "sum %d, mean %d\n" total (total / (hi - lo + 1))
  end
