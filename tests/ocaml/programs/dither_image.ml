(* Floyd-Steinberg error diffusion on a row-major grey image. *)
type image = { w : int; h : int; px : int array }

let kernel = [ (1, 0, 7); (-1, 1, 3); (0, 1, 5); (1, 1, 1) ]

let spread img x y error =
  List.iter
    (fun (dx, dy, weight) ->
      let x = x + dx and y = y + dy in
      if x >= 0 && x < img.w && y < img.h then
        let i = (y * img.w) + x in
        img.px.(i) <- img.px.(i) + (error * weight / 16))
    kernel

let dither img =
  let out = Bytes.create (img.w * img.h) in
  for i = 0 to Array.length img.px - 1 do
    let level = if img.px.(i) < 128 then 0 else 255 in
    Bytes.set out i (if level = 0 then '#' else '.');
    spread img (i mod img.w) (i / img.w) (img.px.(i) - level)
  done;
  out

let dimension () =
  let n = read_int () in
  if n < 1 || n > 1024 then failwith "bad dimension" else n

let () =
  let w = dimension () in
  let h = dimension () in
  let out = dither { w; h; px = Array.init (w * h) (fun _ -> max 0 (min 255 (read_int ()))) } in
  for y = 0 to h - 1 do print_endline (Bytes.sub_string out (y * w) w) done
