let compare_rotations s i j =
  let n = String.length s in
  let rec at k =
    if k = n then 0
    else
      match Char.compare s.[(i + k) mod n] s.[(j + k) mod n] with
      | 0 -> at (k + 1)
      | c -> c
  in
  at 0

let transform s =
  let n = String.length s in
  let order = Array.init n Fun.id in
  Array.stable_sort (compare_rotations s) order;
  String.init n (fun r -> s.[(order.(r) + n - 1) mod n])

let runs s =
  let count = ref 0 in
  String.iteri (fun i c -> if i = 0 || s.[i - 1] <> c then incr count) s;
  !count

let () =
  let s = read_line () in
  if String.contains s '$' then failwith "the text may not contain $";
  let t = transform (s ^ "$") in
  Printf.printf "%s\nmean run length %d%%\n" t (100 * String.length t / runs t)
