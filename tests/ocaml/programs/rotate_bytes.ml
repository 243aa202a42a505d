(* Rotate a string to the left with three reversals. *)
let reverse b lo hi =
  let i = ref lo and j = ref hi in
  while !i < !j do
    let c = Bytes.get b !i in
    Bytes.set b !i (Bytes.get b !j);
    Bytes.set b !j c;
    incr i;
    decr j
  done

let rotate b k =
  let n = Bytes.length b in
  if n > 0 then begin
    let k = ((k mod n) + n) mod n in
    reverse b 0 (k - 1);
    reverse b k (n - 1);
    reverse b 0 (n - 1)
  end

let () =
  let b = Bytes.of_string (read_line ()) in
  let k = read_int () in
  rotate b k;
  print_endline (Bytes.to_string b)
