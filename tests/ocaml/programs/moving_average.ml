let moving_average a width =
  let n = Array.length a in
  let out = Array.make (n - width + 1) 0 in
  let sum = ref 0 in
  for i = 0 to width - 1 do
    sum := !sum + a.(i)
  done;
  out.(0) <- !sum / width;
  for i = width to n - 1 do
    sum := !sum + a.(i) - a.(i - width);
    out.(i - width + 1) <- !sum / width
  done;
  out

let () =
  let n = read_int () in
  let width = read_int () in
  if width < 1 || width > n then print_endline "bad window"
  else begin
    let a = Array.init n (fun _ -> read_int ()) in
    Array.iter (Printf.printf "%d ") (moving_average a width);
    print_newline ()
  end
