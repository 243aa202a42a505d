let is_digit c = '0' <= c && c <= '9'

let rec skip_while p s i = if i < String.length s && p s.[i] then skip_while p s (i + 1) else i

(* The run of digits at [i] without its leading zeros, and where it ends. *)
let number_at s i =
  let start = skip_while (( = ) '0') s i in
  let stop = skip_while is_digit s start in
  (String.sub s start (stop - start), stop)

let natural a b =
  let rec go i j =
    match (i = String.length a, j = String.length b) with
    | true, true -> 0
    | true, false -> -1
    | false, true -> 1
    | false, false when is_digit a.[i] && is_digit b.[j] ->
        let x, i' = number_at a i and y, j' = number_at b j in
        let c = compare (String.length x, x) (String.length y, y) in
        if c <> 0 then c else go i' j'
    | false, false -> if a.[i] = b.[j] then go (i + 1) (j + 1) else Char.compare a.[i] b.[j]
  in
  go 0 0

let rec read_all acc =
  match read_line () with l -> read_all (l :: acc) | exception End_of_file -> acc

let () = read_all [] |> List.sort natural |> List.iter print_endline
