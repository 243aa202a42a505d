(* Levenshtein distance, keeping only two rows. *)
let min3 a b c = min a (min b c)

let distance s t =
  let m = String.length s and n = String.length t in
  let prev = Array.init (n + 1) (fun j -> j) in
  let cur = Array.make (n + 1) 0 in
  for i = 1 to m do
    cur.(0) <- i;
    for j = 1 to n do
      let cost = if s.[i - 1] = t.[j - 1] then 0 else 1 in
      cur.(j) <- min3 (prev.(j) + 1) (cur.(j - 1) + 1) (prev.(j - 1) + cost)
    done;
    Array.blit cur 0 prev 0 (n + 1)
  done;
  prev.(n)

let () =
  let s = read_line () in
  let t = read_line () in
  Printf.printf "%d\n" (distance s t)
