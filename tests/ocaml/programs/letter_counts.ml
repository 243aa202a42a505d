let count_letters s =
  let counts = Array.make 26 0 in
  String.iter
    (fun c ->
      let c = Char.lowercase_ascii c in
      if c >= 'a' && c <= 'z' then begin
        let k = Char.code c - Char.code 'a' in
        counts.(k) <- counts.(k) + 1
      end)
    s;
  counts

let () =
  let counts = count_letters (read_line ()) in
  let total = Array.fold_left ( + ) 0 counts in
  if total = 0 then print_endline "no letters"
  else
    Array.iteri
      (fun k n ->
        if n > 0 then
          Printf.printf "%c %3d%% %s\n" (Char.chr (97 + k)) (100 * n / total) (String.make n '#'))
      counts
