module Deque = struct
  type 'a t = { mutable slots : 'a option array; mutable head : int; mutable size : int }

  let create () = { slots = Array.make 4 None; head = 0; size = 0 }
  let slot d k = (d.head + k) mod Array.length d.slots

  let reserve d =
    let cap = Array.length d.slots in
    if d.size = cap then begin
      let bigger = Array.make (2 * cap) None in
      Array.blit d.slots d.head bigger 0 (cap - d.head);
      Array.blit d.slots 0 bigger (cap - d.head) d.head;
      d.slots <- bigger;
      d.head <- 0
    end

  let push_back d x =
    reserve d;
    d.slots.(slot d d.size) <- Some x;
    d.size <- d.size + 1

  let push_front d x =
    reserve d;
    d.head <- slot d (Array.length d.slots - 1);
    d.slots.(d.head) <- Some x;
    d.size <- d.size + 1

  let pop_back d =
    if d.size = 0 then None
    else (d.size <- d.size - 1; d.slots.(slot d d.size))

  let pop_front d =
    if d.size = 0 then None
    else begin
      let x = d.slots.(d.head) in
      d.head <- slot d 1;
      d.size <- d.size - 1;
      x
    end
end

let show x = print_endline (Option.value x ~default:"(empty)")

let () =
  let d = Deque.create () in
  try
    while true do
      match String.split_on_char ' ' (read_line ()) with
      | [ "back"; x ] -> Deque.push_back d x
      | [ "front"; x ] -> Deque.push_front d x
      | [ "pop" ] -> show (Deque.pop_back d)
      | [ "shift" ] -> show (Deque.pop_front d)
      | _ -> print_endline "?"
    done
  with End_of_file -> ()
