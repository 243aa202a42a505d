(* Shell sort with Knuth's gap sequence. *)
let first_gap n =
  let rec grow h = if h < n / 3 then grow ((3 * h) + 1) else h in
  grow 1

let sort cmp a =
  let n = Array.length a in
  let gap = ref (first_gap n) in
  while !gap >= 1 do
    let h = !gap in
    for i = h to n - 1 do
      let x = a.(i) in
      let j = ref i in
      while !j >= h && cmp a.(!j - h) x > 0 do
        a.(!j) <- a.(!j - h);
        j := !j - h
      done;
      a.(!j) <- x
    done;
    gap := h / 3
  done

let () =
  let n = read_int () in
  if n < 1 || n > 100_000 then failwith "bad count";
  let a = Array.init n (fun _ -> read_int ()) in
  sort compare a;
  Array.iter (Printf.printf "%d ") a;
  Printf.printf "\nmedian %d\n" a.(n / 2)
