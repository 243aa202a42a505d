type table = { width : int; height : int; sums : int array }
type rect = { x : int; y : int; w : int; h : int }

let at t x y = t.sums.((y * (t.width + 1)) + x)

let build ~width ~height pixels =
  let t = { width; height; sums = Array.make ((width + 1) * (height + 1)) 0 } in
  for y = 1 to height do
    for x = 1 to width do
      t.sums.((y * (width + 1)) + x) <-
        pixels.(((y - 1) * width) + x - 1) + at t (x - 1) y + at t x (y - 1) - at t (x - 1) (y - 1)
    done
  done;
  t

let fits t r =
  r.x >= 0 && r.y >= 0 && r.w > 0 && r.h > 0 && r.w <= t.width - r.x && r.h <= t.height - r.y

let mean t { x; y; w; h } =
  (at t (x + w) (y + h) - at t x (y + h) - at t (x + w) y + at t x y) / (w * h)

let () =
  let width = read_int () in
  let height = read_int () in
  if width < 1 || height < 1 || width > 2000 || height > 2000 then failwith "bad dimensions";
  let t = build ~width ~height (Array.init (width * height) (fun _ -> read_int ())) in
  let q = Array.init 4 (fun _ -> read_int ()) in
  let r = { x = q.(0); y = q.(1); w = q.(2); h = q.(3) } in
  if fits t r then Printf.printf "%d\n" (mean t r) else print_endline "outside the image"
