type vector = { mutable data : int array; mutable size : int }

let create () = { data = Array.make 4 0; size = 0 }

let push v x =
  if v.size = Array.length v.data then begin
    let bigger = Array.make (2 * v.size) 0 in
    Array.blit v.data 0 bigger 0 v.size;
    v.data <- bigger
  end;
  v.data.(v.size) <- x;
  v.size <- v.size + 1

let remove v i =
  if i < 0 || i >= v.size then invalid_arg "remove";
  let x = v.data.(i) in
  Array.blit v.data (i + 1) v.data i (v.size - i - 1);
  v.size <- v.size - 1;
  x

let to_array v = Array.sub v.data 0 v.size

let () =
  let v = create () in
  for _ = 1 to read_int () do
    push v (read_int ())
  done;
  Printf.printf "removed %d\n" (remove v (read_int ()));
  Array.iter (Printf.printf "%d ") (to_array v);
  print_newline ()
