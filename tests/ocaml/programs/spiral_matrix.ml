type bounds = { mutable top : int; mutable bottom : int; mutable left : int; mutable right : int }

let spiral rows cols =
  let m = Array.make_matrix rows cols 0 in
  let b = { top = 0; bottom = rows - 1; left = 0; right = cols - 1 } in
  let counter = ref 0 in
  let put r c = incr counter; m.(r).(c) <- !counter in
  while b.top <= b.bottom && b.left <= b.right do
    for c = b.left to b.right do put b.top c done;
    for r = b.top + 1 to b.bottom do put r b.right done;
    if b.top < b.bottom && b.left < b.right then begin
      for c = b.right - 1 downto b.left do put b.bottom c done;
      for r = b.bottom - 1 downto b.top + 1 do put r b.left done
    end;
    b.top <- b.top + 1;
    b.bottom <- b.bottom - 1;
    b.left <- b.left + 1;
    b.right <- b.right - 1
  done;
  m

let print_row row =
  Array.iter (Printf.printf "%4d") row;
  print_newline ()

let () =
  let rows = read_int () in
  let cols = read_int () in
  if min rows cols < 1 || max rows cols > 30 then print_endline "sides must be 1..30"
  else Array.iter print_row (spiral rows cols)
