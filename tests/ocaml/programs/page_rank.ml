type page = { mutable links : int list; mutable rank : int }

let scale = 1_000_000

let iterate pages =
  let n = Array.length pages in
  let next = Array.make n (scale * 15 / 100 / n) in
  Array.iter
    (fun p ->
      let mass = p.rank * 85 / 100 in
      match p.links with
      | [] -> Array.iteri (fun i r -> next.(i) <- r + (mass / n)) next
      | links ->
          let share = mass / List.length links in
          List.iter (fun j -> next.(j) <- next.(j) + share) links)
    pages;
  Array.iteri (fun i p -> p.rank <- next.(i)) pages

let link pages src dst =
  let known i = 0 <= i && i < Array.length pages in
  if known src && known dst then pages.(src).links <- dst :: pages.(src).links
  else Printf.eprintf "skipping %d -> %d\n" src dst

let () =
  let n = read_int () in
  if n < 1 || n > 1000 then failwith "bad page count";
  let pages = Array.init n (fun _ -> { links = []; rank = scale / n }) in
  for _ = 1 to read_int () do
    let src = read_int () in
    link pages src (read_int ())
  done;
  for _ = 1 to 30 do iterate pages done;
  Array.iteri (fun i p -> Printf.printf "%d: %d\n" i p.rank) pages
