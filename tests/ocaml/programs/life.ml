(* Conway's Life on a torus. *)
let neighbours grid rows cols i j =
  let count = ref 0 in
  for di = -1 to 1 do
    for dj = -1 to 1 do
      let r = (i + di + rows) mod rows and c = (j + dj + cols) mod cols in
      if (di <> 0 || dj <> 0) && grid.((r * cols) + c) then incr count
    done
  done;
  !count

let step grid rows cols =
  Array.init (rows * cols) (fun k ->
      let n = neighbours grid rows cols (k / cols) (k mod cols) in
      n = 3 || (n = 2 && grid.(k)))

let () =
  let rows = read_int () in
  let cols = read_int () in
  let generations = read_int () in
  if rows < 1 || cols < 1 then failwith "empty board";
  let grid = ref (Array.make (rows * cols) false) in
  for i = 0 to rows - 1 do
    String.iteri (fun j c -> if j < cols then !grid.((i * cols) + j) <- c = '#') (read_line ())
  done;
  for _ = 1 to generations do
    grid := step !grid rows cols
  done;
  for i = 0 to rows - 1 do
    print_endline (String.init cols (fun j -> if !grid.((i * cols) + j) then '#' else '.'))
  done
