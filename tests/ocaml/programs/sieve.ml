(* Sieve of Eratosthenes. *)
let sieve n =
  let prime = Array.make (n + 1) true in
  prime.(0) <- false;
  prime.(1) <- false;
  let i = ref 2 in
  while !i * !i <= n do
    if prime.(!i) then begin
      let j = ref (!i * !i) in
      while !j <= n do
        prime.(!j) <- false;
        j := !j + !i
      done
    end;
    incr i
  done;
  prime

let print_twins prime =
  for i = 2 to Array.length prime - 3 do
    if prime.(i) && prime.(i + 2) then Printf.printf "%d %d\n" i (i + 2)
  done

let () =
  let n = read_int () in
  if n < 2 || n > 10_000_000 then print_endline "limit out of range"
  else print_twins (sieve n)
