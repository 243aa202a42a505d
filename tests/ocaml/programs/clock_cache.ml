(* Second-chance page replacement. *)
type frame = { mutable page : int option; mutable referenced : bool }
type t = { frames : frame array; mutable hand : int; where : (int, int) Hashtbl.t }

let create n =
  { frames = Array.init n (fun _ -> { page = None; referenced = false });
    hand = 0; where = Hashtbl.create n }

let rec victim t =
  let i = t.hand in
  t.hand <- (i + 1) mod Array.length t.frames;
  if t.frames.(i).referenced then (t.frames.(i).referenced <- false; victim t) else i

let access t page =
  match Hashtbl.find_opt t.where page with
  | Some i -> t.frames.(i).referenced <- true; true
  | None ->
      let i = victim t in
      Option.iter (Hashtbl.remove t.where) t.frames.(i).page;
      t.frames.(i).page <- Some page;
      Hashtbl.replace t.where page i;
      false

let () =
  let n = read_int () in
  if n < 1 || n > 4096 then failwith "bad frame count";
  let cache = create n and hits = ref 0 and total = ref 0 in
  (try
     while true do
       if access cache (read_int ()) then incr hits;
       incr total
     done
   with End_of_file -> ());
  if !total = 0 then print_endline "no accesses"
  else Printf.printf "hit rate %d%%\n" (100 * !hits / !total)
