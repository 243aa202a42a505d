let hex = "0123456789abcdef"

let printable c = if c >= ' ' && c <= '~' then c else '.'

let format_row ~cols data ~pos ~len =
  let row = Bytes.make ((4 * cols) + 1) ' ' in
  for k = 0 to len - 1 do
    let c = data.[pos + k] in
    Bytes.set row (3 * k) hex.[Char.code c lsr 4];
    Bytes.set row ((3 * k) + 1) hex.[Char.code c land 15];
    Bytes.set row ((3 * cols) + 1 + k) (printable c)
  done;
  Bytes.to_string row

let dump ~cols data =
  let n = String.length data in
  for r = 0 to ((n + cols - 1) / cols) - 1 do
    let pos = r * cols in
    Printf.printf "%06x  %s\n" pos (format_row ~cols data ~pos ~len:(min cols (n - pos)))
  done

let () =
  let cols = read_int () in
  if cols < 1 || cols > 64 then prerr_endline "1 to 64 columns"
  else dump ~cols (read_line ())
