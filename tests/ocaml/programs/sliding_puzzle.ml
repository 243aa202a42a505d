type direction = Up | Down | Left | Right
type puzzle = { side : int; tiles : int array; mutable blank : int }

let solved side =
  let n = side * side in
  { side; tiles = Array.init n (fun i -> (i + 1) mod n); blank = n - 1 }

let neighbour p dir =
  let row = p.blank / p.side and col = p.blank mod p.side in
  match dir with
  | Up when row > 0 -> Some (p.blank - p.side)
  | Down when row < p.side - 1 -> Some (p.blank + p.side)
  | Left when col > 0 -> Some (p.blank - 1)
  | Right when col < p.side - 1 -> Some (p.blank + 1)
  | _ -> None

let slide p target =
  p.tiles.(p.blank) <- p.tiles.(target);
  p.tiles.(target) <- 0;
  p.blank <- target

let direction = function
  | 'u' -> Some Up | 'd' -> Some Down | 'l' -> Some Left | 'r' -> Some Right | _ -> None

let () =
  let side = read_int () in
  if side < 2 || side > 9 then failwith "side must be 2..9";
  let p = solved side in
  String.iter (fun c -> Option.iter (slide p) (Option.bind (direction c) (neighbour p))) (read_line ());
  Array.iteri (fun i t -> Printf.printf "%3d%s" t (if (i + 1) mod side = 0 then "\n" else "")) p.tiles
