let hundreds = [| ""; "C"; "CC"; "CCC"; "CD"; "D"; "DC"; "DCC"; "DCCC"; "CM" |]
let tens = [| ""; "X"; "XX"; "XXX"; "XL"; "L"; "LX"; "LXX"; "LXXX"; "XC" |]
let units = [| ""; "I"; "II"; "III"; "IV"; "V"; "VI"; "VII"; "VIII"; "IX" |]

let to_roman n =
  if n < 1 || n > 3999 then invalid_arg "out of range";
  String.make (n / 1000) 'M'
  ^ hundreds.(n / 100 mod 10)
  ^ tens.(n / 10 mod 10)
  ^ units.(n mod 10)

let value = function
  | 'I' -> 1 | 'V' -> 5 | 'X' -> 10 | 'L' -> 50
  | 'C' -> 100 | 'D' -> 500 | 'M' -> 1000
  | _ -> failwith "not a Roman digit"

let of_roman s =
  let last = String.length s - 1 in
  let total = ref 0 in
  String.iteri
    (fun i c ->
      let v = value c in
      if i < last && v < value s.[i + 1] then total := !total - v
      else total := !total + v)
    s;
  !total

let () =
  let line = String.trim (read_line ()) in
  match int_of_string_opt line with
  | Some n -> print_endline (to_roman n)
  | None ->
      let n = of_roman line in
      Printf.printf "%d (%s)\n" n (to_roman n)
