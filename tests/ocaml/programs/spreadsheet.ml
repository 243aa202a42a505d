type address = { row : int; col : int }
type cell = Value of int | Sum of address * address | Ratio of address * address | Busy

exception Cell_error of string

let address ~rows ~cols s =
  if String.length s < 2 then failwith "bad address";
  let col = Char.code s.[0] - Char.code 'A' in
  let row = int_of_string (String.sub s 1 (String.length s - 1)) - 1 in
  if col < 0 || col >= cols || row < 0 || row >= rows then failwith "address off the sheet";
  { row; col }

let parse addr line =
  match String.split_on_char ' ' line with
  | [ "+"; a; b ] -> Sum (addr a, addr b)
  | [ "/"; a; b ] -> Ratio (addr a, addr b)
  | _ -> Value (int_of_string line)

let rec eval sheet { row; col } =
  let cell = sheet.(row).(col) in
  sheet.(row).(col) <- Busy;
  let compute () =
    match cell with
    | Busy -> raise (Cell_error "#CYCLE")
    | Value v -> v
    | Sum (a, b) -> eval sheet a + eval sheet b
    | Ratio (a, b) -> (
        match eval sheet b with 0 -> raise (Cell_error "#DIV/0") | d -> eval sheet a / d)
  in
  match compute () with
  | v -> sheet.(row).(col) <- Value v; v
  | exception e -> sheet.(row).(col) <- cell; raise e

let () =
  let rows = read_int () in
  let cols = read_int () in
  if rows < 1 || rows > 99 || cols < 1 || cols > 26 then failwith "bad sheet size";
  let read_cell _ = parse (address ~rows ~cols) (read_line ()) in
  let sheet = Array.init rows (fun _ -> Array.init cols read_cell) in
  for row = 0 to rows - 1 do
    for col = 0 to cols - 1 do
      let text = try string_of_int (eval sheet { row; col }) with Cell_error e -> e in
      Printf.printf "%c%d = %s\n" (Char.chr (Char.code 'A' + col)) (row + 1) text
    done
  done
