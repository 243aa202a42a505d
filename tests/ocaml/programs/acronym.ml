let words s =
  let n = String.length s in
  let rec word_end i = if i < n && s.[i] <> ' ' then word_end (i + 1) else i in
  let rec from i acc =
    if i >= n then List.rev acc
    else if s.[i] = ' ' then from (i + 1) acc
    else
      let j = word_end i in
      from j (String.sub s i (j - i) :: acc)
  in
  from 0 []

let acronym ws =
  ws |> List.map (fun w -> Char.uppercase_ascii w.[0]) |> List.to_seq |> String.of_seq

let () =
  match words (read_line ()) with
  | [] -> print_endline "no words"
  | ws -> print_endline (acronym ws)
