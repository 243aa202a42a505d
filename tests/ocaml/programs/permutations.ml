let remove_at s i =
  String.sub s 0 i ^ String.sub s (i + 1) (String.length s - i - 1)

let rec permutations s =
  if s = "" then [ "" ]
  else
    List.init (String.length s) (fun i ->
        let head = String.make 1 s.[i] in
        List.map (fun rest -> head ^ rest) (permutations (remove_at s i)))
    |> List.concat

let () =
  let word = read_line () in
  if String.length word > 7 then print_endline "word too long"
  else
    permutations word |> List.sort_uniq compare |> List.iter print_endline
