type heap = { keys : int array; mutable size : int }

let swap h i j =
  let t = h.keys.(i) in
  h.keys.(i) <- h.keys.(j);
  h.keys.(j) <- t

let rec sift_up h i =
  let parent = (i - 1) / 2 in
  if i > 0 && h.keys.(i) < h.keys.(parent) then begin
    swap h i parent;
    sift_up h parent
  end

let rec sift_down h i =
  let l = (2 * i) + 1 and r = (2 * i) + 2 in
  let least = if l < h.size && h.keys.(l) < h.keys.(i) then l else i in
  let least = if r < h.size && h.keys.(r) < h.keys.(least) then r else least in
  if least <> i then begin
    swap h i least;
    sift_down h least
  end

let insert h x =
  if h.size = Array.length h.keys then failwith "heap full";
  h.keys.(h.size) <- x;
  h.size <- h.size + 1;
  sift_up h (h.size - 1)

let extract h =
  if h.size = 0 then failwith "heap empty";
  let x = h.keys.(0) in
  h.size <- h.size - 1;
  h.keys.(0) <- h.keys.(h.size);
  sift_down h 0;
  x

let () =
  let n = read_int () in
  if n < 0 then failwith "negative count";
  let h = { keys = Array.make n 0; size = 0 } in
  for _ = 1 to n do
    insert h (read_int ())
  done;
  while h.size > 0 do
    Printf.printf "%d " (extract h)
  done;
  print_newline ()
