exception Solved

let solve n =
  let pos = Array.make n 0 in
  let col = Array.make n false in
  let up = Array.make ((2 * n) - 1) false in
  let down = Array.make ((2 * n) - 1) false in
  let mark r c v =
    col.(c) <- v;
    up.(r + c) <- v;
    down.(r - c + n - 1) <- v
  in
  let rec place r =
    if r = n then raise Solved;
    for c = 0 to n - 1 do
      if not (col.(c) || up.(r + c) || down.(r - c + n - 1)) then begin
        pos.(r) <- c;
        mark r c true;
        place (r + 1);
        mark r c false
      end
    done
  in
  try place 0; None with Solved -> Some pos

let () =
  let n = read_int () in
  if n < 1 || n > 20 then invalid_arg "board size";
  match solve n with
  | None -> print_endline "no solution"
  | Some pos ->
      Array.iter (fun c -> print_endline (String.init n (fun j -> if j = c then 'Q' else '.'))) pos
