type alignment = Left | Right | Centre

let alignment_of_string = function
  | "left" -> Left
  | "right" -> Right
  | "centre" -> Centre
  | s -> failwith ("unknown alignment " ^ s)

let fit how width s =
  let len = String.length s in
  if len > width then
    if width >= 3 then String.sub s 0 (width - 3) ^ "..." else String.sub s 0 width
  else begin
    let start = match how with Left -> 0 | Right -> width - len | Centre -> (width - len) / 2 in
    let out = Bytes.make width ' ' in
    Bytes.blit_string s 0 out start len;
    Bytes.to_string out
  end

let () =
  let s = read_line () in
  let width = read_int () in
  let how = alignment_of_string (read_line ()) in
  if width < 0 then print_endline "negative width"
  else Printf.printf "|%s|\n" (fit how width s)
