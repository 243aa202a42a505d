type t = { wants : int list array; owner : int option array }

let rec augment t tried worker =
  List.exists
    (fun job ->
      (not tried.(job))
      && begin
           tried.(job) <- true;
           let free = match t.owner.(job) with None -> true | Some w -> augment t tried w in
           if free then t.owner.(job) <- Some worker;
           free
         end)
    t.wants.(worker)

let solve t =
  for w = 0 to Array.length t.wants - 1 do
    ignore (augment t (Array.make (Array.length t.owner) false) w)
  done

let read_below limit =
  let k = read_int () in
  if 0 <= k && k < limit then k else failwith "out of range"

let () =
  let workers = read_below 1000 in
  let jobs = read_below 1000 in
  let t = { wants = Array.make workers []; owner = Array.make jobs None } in
  for _ = 1 to read_int () do
    let w = read_below workers in
    let j = read_below jobs in
    t.wants.(w) <- j :: t.wants.(w)
  done;
  solve t;
  Array.iteri (fun j -> Option.iter (Printf.printf "job %d: worker %d\n" j)) t.owner
