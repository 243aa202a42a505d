let read_image rows cols =
  let img = Bytes.make (rows * cols) ' ' in
  for i = 0 to rows - 1 do
    let line = read_line () in
    Bytes.blit_string line 0 img (i * cols) (min cols (String.length line))
  done;
  img

let transpose img rows cols =
  Bytes.init (rows * cols) (fun k -> Bytes.get img ((k mod rows * cols) + (k / rows)))

let rotate_right img rows cols =
  let out = Bytes.create (rows * cols) in
  for k = 0 to (rows * cols) - 1 do
    let i = k / cols and j = k mod cols in
    Bytes.set out ((j * rows) + (rows - 1 - i)) (Bytes.get img k)
  done;
  out

let show img rows cols =
  for i = 0 to rows - 1 do
    print_endline (Bytes.sub_string img (i * cols) cols)
  done

let () =
  let rows = read_int () in
  let cols = read_int () in
  if rows <= 0 || cols <= 0 then failwith "bad dimensions";
  let img = read_image rows cols in
  show (transpose img rows cols) cols rows;
  show (rotate_right img rows cols) cols rows
