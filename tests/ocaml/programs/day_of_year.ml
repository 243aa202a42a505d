let is_leap y = y mod 4 = 0 && (y mod 100 <> 0 || y mod 400 = 0)

let month_lengths y =
  [| 31; (if is_leap y then 29 else 28); 31; 30; 31; 30; 31; 31; 30; 31; 30; 31 |]

let month_name m = String.sub "JanFebMarAprMayJunJulAugSepOctNovDec" (3 * (m - 1)) 3

let parse s =
  if String.length s <> 10 || s.[4] <> '-' || s.[7] <> '-' then None
  else
    let field pos len = int_of_string_opt (String.sub s pos len) in
    match (field 0 4, field 5 2, field 8 2) with
    | Some y, Some m, Some d
      when 1 <= m && m <= 12 && 1 <= d && d <= (month_lengths y).(m - 1) ->
        Some (y, m, d)
    | _ -> None

let ordinal (y, m, d) = Array.fold_left ( + ) d (Array.sub (month_lengths y) 0 (m - 1))

let () =
  match parse (read_line ()) with
  | None -> print_endline "expected YYYY-MM-DD"
  | Some ((y, m, d) as date) ->
      Printf.printf "%d %s %d is day %d\n" d (month_name m) y (ordinal date)
