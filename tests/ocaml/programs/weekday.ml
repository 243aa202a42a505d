let names = [| "Sunday"; "Monday"; "Tuesday"; "Wednesday"; "Thursday"; "Friday"; "Saturday" |]
let offsets = [| 0; 3; 2; 5; 0; 3; 5; 1; 4; 6; 2; 4 |]
let lengths = [| 31; 28; 31; 30; 31; 30; 31; 31; 30; 31; 30; 31 |]

let is_leap y = (y mod 4 = 0 && y mod 100 <> 0) || y mod 400 = 0

let days_in y m = if m = 2 && is_leap y then 29 else lengths.(m - 1)

(* Sakamoto's method. *)
let weekday y m d =
  let y = if m < 3 then y - 1 else y in
  (y + (y / 4) - (y / 100) + (y / 400) + offsets.(m - 1) + d) mod 7

let () =
  let y = read_int () in
  let m = read_int () in
  let d = read_int () in
  if y < 1 || m < 1 || m > 12 || d < 1 || d > days_in y m then print_endline "invalid date"
  else print_endline names.(weekday y m d)
