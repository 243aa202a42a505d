module type KEY = sig
  type t
  val hash : seed:int -> t -> int
end

module Bloom (K : KEY) = struct
  type t = { bits : Bytes.t; size : int; probes : int }

  let create ~probes size =
    if size < 1 || size > 1 lsl 24 then invalid_arg "Bloom.create";
    { bits = Bytes.make ((size + 7) / 8) '\000'; size; probes }

  let positions t key = List.init t.probes (fun seed -> (K.hash ~seed key land max_int) mod t.size)

  let add t key =
    positions t key
    |> List.iter (fun p ->
           let old = Char.code (Bytes.get t.bits (p lsr 3)) in
           Bytes.set t.bits (p lsr 3) (Char.chr (old lor (1 lsl (p land 7)))))

  let mem t key =
    List.for_all (fun p -> Bytes.get_uint8 t.bits (p lsr 3) land (1 lsl (p land 7)) <> 0)
      (positions t key)
end

module Words = Bloom (struct
  type t = string
  let hash ~seed s = Hashtbl.seeded_hash seed s
end)

let () =
  let filter = Words.create ~probes:3 (read_int ()) in
  for _ = 1 to read_int () do Words.add filter (read_line ()) done;
  print_endline (if Words.mem filter (read_line ()) then "maybe" else "no")
