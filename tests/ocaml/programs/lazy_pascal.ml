(* Pascal's triangle, built on first use. *)
let max_row = 40

let next_row prev =
  let n = Array.length prev in
  Array.init (n + 1) (fun k -> if k = 0 || k = n then 1 else prev.(k - 1) + prev.(k))

let triangle =
  lazy
    (let rows = Array.make (max_row + 1) [| 1 |] in
     for n = 1 to max_row do
       rows.(n) <- next_row rows.(n - 1)
     done;
     rows)

let choose n k =
  if n < 0 || n > max_row then None
  else
    let row = (Lazy.force triangle).(n) in
    Some (if k < 0 || k >= Array.length row then 0 else row.(k))

let () =
  let n = read_int () in
  let k = read_int () in
  match choose n k with
  | Some c -> Printf.printf "C(%d, %d) = %d\n" n k c
  | None -> print_endline "row out of range"
