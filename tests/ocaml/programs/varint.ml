(* Unsigned LEB128. *)
let rec write buf n =
  if n < 0x80 then Buffer.add_char buf (Char.chr n)
  else begin
    Buffer.add_char buf (Char.chr (0x80 lor (n land 0x7F)));
    write buf (n lsr 7)
  end

let read s pos =
  let rec go pos shift acc =
    if pos >= String.length s then failwith "truncated varint";
    let b = Char.code s.[pos] in
    let acc = acc lor ((b land 0x7F) lsl shift) in
    if b < 0x80 then (acc, pos + 1) else go (pos + 1) (shift + 7) acc
  in
  go pos 0 0

let () =
  let buf = Buffer.create 64 in
  for _ = 1 to read_int () do
    let n = read_int () in
    if n < 0 then failwith "negative value";
    write buf n
  done;
  let s = Buffer.contents buf in
  let pos = ref 0 in
  while !pos < String.length s do
    let v, next = read s !pos in
    Printf.printf "%d <- %S\n" v (String.sub s !pos (next - !pos));
    pos := next
  done
