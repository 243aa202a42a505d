let after s i = String.sub s (i + 1) (String.length s - i - 1)

let basename path =
  try after path (String.rindex path '/') with Not_found -> path

let split_extension name =
  let dot = String.rindex name '.' in
  if dot = 0 then raise Not_found;
  (String.sub name 0 dot, after name dot)

let () =
  let name = basename (read_line ()) in
  if name = "" then failwith "no file name";
  if name.[0] = '.' then print_endline "hidden file";
  match split_extension name with
  | stem, ext -> Printf.printf "stem %s, extension %s\n" stem ext
  | exception Not_found -> print_endline "no extension"
