let rec sink map rows cols k =
  if Bytes.get map k <> '#' then 0
  else begin
    Bytes.set map k '.';
    let i = k / cols and j = k mod cols in
    let up = if i > 0 then sink map rows cols (k - cols) else 0 in
    let down = if i < rows - 1 then sink map rows cols (k + cols) else 0 in
    let left = if j > 0 then sink map rows cols (k - 1) else 0 in
    let right = if j < cols - 1 then sink map rows cols (k + 1) else 0 in
    1 + up + down + left + right
  end

let read_map rows cols =
  let map = Bytes.create (rows * cols) in
  for i = 0 to rows - 1 do
    let line = read_line () in
    if String.length line <> cols then failwith "ragged map";
    String.blit line 0 map (i * cols) cols
  done;
  map

let () =
  let rows = read_int () in
  let cols = read_int () in
  if rows < 1 || cols < 1 || rows > 100 || cols > 100 then failwith "bad map size";
  let map = read_map rows cols in
  for k = 0 to Bytes.length map - 1 do
    let area = sink map rows cols k in
    if area > 0 then Printf.printf "island of %d at (%d, %d)\n" area (k / cols) (k mod cols)
  done
