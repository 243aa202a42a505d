type player = Red | Yellow
type board = { cells : player option array array; height : int array; mutable turn : player }

let columns = 7
let rows = 6

let create () =
  { cells = Array.make_matrix columns rows None; height = Array.make columns 0; turn = Red }

let rec run b c r (dc, dr) =
  let c = c + dc and r = r + dr in
  if c >= 0 && c < columns && r >= 0 && r < rows && b.cells.(c).(r) = Some b.turn then
    1 + run b c r (dc, dr)
  else 0

let drop b c =
  if c < 0 || c >= columns || b.height.(c) = rows then `Illegal
  else begin
    let r = b.height.(c) in
    b.cells.(c).(r) <- Some b.turn;
    b.height.(c) <- r + 1;
    let four (dc, dr) = run b c r (dc, dr) + run b c r (-dc, -dr) >= 3 in
    if List.exists four [ (1, 0); (0, 1); (1, 1); (1, -1) ] then `Won
    else (b.turn <- (if b.turn = Red then Yellow else Red); `Continue)
  end

let () =
  let b = create () in
  let rec play () =
    match drop b (read_int ()) with
    | `Won -> print_endline (if b.turn = Red then "red wins" else "yellow wins")
    | `Illegal -> print_endline "illegal move"; play ()
    | `Continue -> play ()
    | exception End_of_file -> print_endline "unfinished"
  in
  play ()
