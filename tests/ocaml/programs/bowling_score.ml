exception Incomplete

let score rolls =
  let need k = if k > Array.length rolls then raise Incomplete in
  let rec frame number i total =
    if number > 10 then total
    else begin
      need (i + 2);
      let two = rolls.(i) + rolls.(i + 1) in
      if rolls.(i) = 10 then begin
        need (i + 3);
        frame (number + 1) (i + 1) (total + two + rolls.(i + 2))
      end
      else if two = 10 then begin
        need (i + 3);
        frame (number + 1) (i + 2) (total + 10 + rolls.(i + 2))
      end
      else if two > 10 then failwith "too many pins in a frame"
      else frame (number + 1) (i + 2) (total + two)
    end
  in
  frame 1 0 0

let rec read_rolls acc =
  match read_int () with
  | pins when pins < 0 || pins > 10 -> failwith "bad roll"
  | pins -> read_rolls (pins :: acc)
  | exception End_of_file -> Array.of_list (List.rev acc)

let () =
  try Printf.printf "%d\n" (score (read_rolls []))
  with Incomplete -> print_endline "game not finished"
