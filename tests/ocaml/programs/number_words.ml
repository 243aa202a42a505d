let small =
  [| "zero"; "one"; "two"; "three"; "four"; "five"; "six"; "seven"; "eight"; "nine";
     "ten"; "eleven"; "twelve"; "thirteen"; "fourteen"; "fifteen"; "sixteen";
     "seventeen"; "eighteen"; "nineteen" |]

let tens = [| "twenty"; "thirty"; "forty"; "fifty"; "sixty"; "seventy"; "eighty"; "ninety" |]

let rec words n =
  if n < 0 then "minus " ^ words (-n)
  else if n < 20 then small.(n)
  else if n < 100 then
    tens.((n / 10) - 2) ^ if n mod 10 = 0 then "" else "-" ^ small.(n mod 10)
  else if n < 1000 then scaled n 100 "hundred"
  else if n < 1_000_000 then scaled n 1000 "thousand"
  else scaled n 1_000_000 "million"

and scaled n base name =
  let head = words (n / base) ^ " " ^ name in
  match n mod base with 0 -> head | rest -> head ^ " " ^ words rest

let () =
  let n = read_int () in
  if n <= -1_000_000_000 || n >= 1_000_000_000 then print_endline "too large"
  else print_endline (words n)
