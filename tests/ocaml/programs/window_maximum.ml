module Make (Ord : Set.OrderedType) = struct
  (* Positions of the candidates, in decreasing order of value. *)
  type queue = { pos : int array; mutable front : int; mutable back : int }

  let maxima ~width a =
    let n = Array.length a in
    let q = { pos = Array.make n 0; front = 0; back = 0 } in
    let out = Array.make (n - width + 1) a.(0) in
    for i = 0 to n - 1 do
      while q.back > q.front && Ord.compare a.(q.pos.(q.back - 1)) a.(i) <= 0 do
        q.back <- q.back - 1
      done;
      q.pos.(q.back) <- i;
      q.back <- q.back + 1;
      if q.pos.(q.front) <= i - width then q.front <- q.front + 1;
      if i >= width - 1 then out.(i - width + 1) <- a.(q.pos.(q.front))
    done;
    out
end

module Ints = Make (Int)

let () =
  let width = read_int () in
  let n = read_int () in
  if width < 1 || n < width || n > 1_000_000 then failwith "need 1 <= width <= n";
  Array.init n (fun _ -> read_int ()) |> Ints.maxima ~width |> Array.iter (Printf.printf "%d\n")
