type token = Number of string | Name of string | Symbol of char | Eof
type lexer = { src : string; mutable pos : int }

let at_end lx = lx.pos >= String.length lx.src
let peek lx = if at_end lx then None else Some lx.src.[lx.pos]
let advance lx = lx.pos <- lx.pos + 1

let is_digit c = c >= '0' && c <= '9'
let is_letter c = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c = '_'

let take_while lx pred =
  let start = lx.pos in
  while (not (at_end lx)) && pred lx.src.[lx.pos] do
    advance lx
  done;
  String.sub lx.src start (lx.pos - start)

let rec next lx =
  match peek lx with
  | None -> Eof
  | Some ' ' -> advance lx; next lx
  | Some c when is_digit c -> Number (take_while lx is_digit)
  | Some c when is_letter c -> Name (take_while lx (fun c -> is_letter c || is_digit c))
  | Some c -> advance lx; Symbol c

let () =
  let lx = { src = read_line (); pos = 0 } in
  let rec loop () =
    match next lx with
    | Eof -> ()
    | Number s -> Printf.printf "number %s\n" s; loop ()
    | Name s -> Printf.printf "name %s\n" s; loop ()
    | Symbol c -> Printf.printf "symbol %c\n" c; loop ()
  in
  loop ()
