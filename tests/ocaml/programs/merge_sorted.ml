let merge a b =
  let n = Array.length a and m = Array.length b in
  let out = Array.make (n + m) 0 in
  let i = ref 0 and j = ref 0 and k = ref 0 in
  while !i < n && !j < m do
    if a.(!i) <= b.(!j) then begin
      out.(!k) <- a.(!i);
      incr i
    end else begin
      out.(!k) <- b.(!j);
      incr j
    end;
    incr k
  done;
  if !i < n then Array.blit a !i out !k (n - !i)
  else Array.blit b !j out !k (m - !j);
  out

let read_sorted () =
  let n = read_int () in
  if n < 0 then invalid_arg "negative length";
  let a = Array.init n (fun _ -> read_int ()) in
  Array.sort compare a;
  a

let () =
  let a = read_sorted () in
  let b = read_sorted () in
  Array.iter (Printf.printf "%d ") (merge a b);
  print_newline ()
