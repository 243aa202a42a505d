type node = { mutable terminal : bool; children : node option array }

let make_node () = { terminal = false; children = Array.make 26 None }

let index c =
  if c < 'a' || c > 'z' then invalid_arg "lower-case letters only";
  Char.code c - Char.code 'a'

let insert root word =
  let step node c =
    let k = index c in
    if Option.is_none node.children.(k) then node.children.(k) <- Some (make_node ());
    Option.get node.children.(k)
  in
  (String.fold_left step root word).terminal <- true

let rec descend node prefix i =
  if i = String.length prefix then Some node
  else Option.bind node.children.(index prefix.[i]) (fun n -> descend n prefix (i + 1))

let rec iter f word node =
  if node.terminal then f word;
  Array.iteri
    (fun k -> Option.iter (iter f (word ^ String.make 1 (Char.chr (Char.code 'a' + k)))))
    node.children

let () =
  let root = make_node () in
  for _ = 1 to read_int () do insert root (read_line ()) done;
  let prefix = read_line () in
  match descend root prefix 0 with
  | Some node -> iter print_endline prefix node
  | None -> print_endline "no completions"
