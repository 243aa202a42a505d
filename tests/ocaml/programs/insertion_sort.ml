let insertion_sort a =
  for i = 1 to Array.length a - 1 do
    let key = a.(i) in
    let j = ref (i - 1) in
    while !j >= 0 && a.(!j) > key do
      a.(!j + 1) <- a.(!j);
      decr j
    done;
    a.(!j + 1) <- key
  done

let median a =
  let n = Array.length a in
  if n mod 2 = 1 then a.(n / 2) else (a.((n / 2) - 1) + a.(n / 2)) / 2

let () =
  let n = read_int () in
  if n < 1 then failwith "need at least one number";
  let a = Array.init n (fun _ -> read_int ()) in
  insertion_sort a;
  Array.iter (Printf.printf "%d ") a;
  Printf.printf "\nmedian: %d\n" (median a)
