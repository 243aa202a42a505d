(* Word counts in a chained hash table that grows. *)
type entry = { word : string; mutable count : int }
type table = { mutable buckets : entry list array; mutable entries : int }

let hash s = String.fold_left (fun h c -> ((h * 31) + Char.code c) land 0xFFFFFF) 7 s

let link buckets e =
  let i = hash e.word mod Array.length buckets in
  buckets.(i) <- e :: buckets.(i)

let grow t =
  let bigger = Array.make ((2 * Array.length t.buckets) + 1) [] in
  Array.iter (List.iter (link bigger)) t.buckets;
  t.buckets <- bigger

let record t word =
  let chain = t.buckets.(hash word mod Array.length t.buckets) in
  match List.find_opt (fun e -> e.word = word) chain with
  | Some e -> e.count <- e.count + 1
  | None ->
      if t.entries >= Array.length t.buckets then grow t;
      link t.buckets { word; count = 1 };
      t.entries <- t.entries + 1

let () =
  let t = { buckets = Array.make 2 []; entries = 0 } in
  String.split_on_char ' ' (read_line ()) |> List.iter (fun w -> if w <> "" then record t w);
  Array.iter (List.iter (fun e -> Printf.printf "%s %d\n" e.word e.count)) t.buckets
