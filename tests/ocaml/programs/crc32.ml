let table =
  Array.init 256 (fun n ->
      let c = ref n in
      for _ = 1 to 8 do
        c := if !c land 1 = 1 then 0xEDB88320 lxor (!c lsr 1) else !c lsr 1
      done;
      !c)

let update crc ch = table.((crc lxor Char.code ch) land 0xFF) lxor (crc lsr 8)

let crc32 s =
  let crc = ref 0xFFFFFFFF in
  for i = 0 to String.length s - 1 do
    crc := update !crc s.[i]
  done;
  !crc lxor 0xFFFFFFFF

let () = Printf.printf "%08x\n" (crc32 (read_line ()))
