let parse line =
  if String.length line <> 81 then failwith "expected 81 cells";
  Array.init 81 (fun k ->
      match line.[k] with
      | '1' .. '9' as c -> Char.code c - Char.code '0'
      | _ -> 0)

let candidates grid k =
  let row = k / 9 and col = k mod 9 in
  let top = row / 3 * 3 and left = col / 3 * 3 in
  let used = Array.make 10 false in
  for t = 0 to 8 do
    used.(grid.((row * 9) + t)) <- true;
    used.(grid.((t * 9) + col)) <- true;
    used.(grid.(((top + (t / 3)) * 9) + left + (t mod 3))) <- true
  done;
  List.filter (fun d -> not used.(d)) (List.init 9 succ)

let () =
  let grid = parse (read_line ()) in
  for k = 0 to 80 do
    if grid.(k) = 0 then
      match candidates grid k with
      | [] -> Printf.printf "r%dc%d is stuck\n" (k / 9) (k mod 9)
      | [ d ] -> Printf.printf "r%dc%d must be %d\n" (k / 9) (k mod 9) d
      | _ -> ()
  done
