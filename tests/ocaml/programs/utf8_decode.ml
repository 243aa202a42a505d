exception Malformed of int

let width_of_lead b =
  if b < 0x80 then Some 1
  else if b land 0xE0 = 0xC0 then Some 2
  else if b land 0xF0 = 0xE0 then Some 3
  else if b land 0xF8 = 0xF0 then Some 4
  else None

let lead_mask = [| 0x7F; 0x1F; 0x0F; 0x07 |]
let smallest = [| 0; 0x80; 0x800; 0x10000 |]

let decode_at s pos =
  let lead = Char.code s.[pos] in
  match width_of_lead lead with
  | Some w when pos + w <= String.length s ->
      let code = ref (lead land lead_mask.(w - 1)) in
      for k = 1 to w - 1 do
        let b = Char.code s.[pos + k] in
        if b land 0xC0 <> 0x80 then raise (Malformed (pos + k));
        code := (!code lsl 6) lor (b land 0x3F)
      done;
      if !code < smallest.(w - 1) || not (Uchar.is_valid !code) then raise (Malformed pos);
      (!code, pos + w)
  | _ -> raise (Malformed pos)

let iter_codes f s =
  let rec loop pos =
    if pos < String.length s then begin
      let code, next = decode_at s pos in
      f code;
      loop next
    end
  in
  loop 0

let () =
  try iter_codes (Printf.printf "U+%04X\n") (read_line ())
  with Malformed i -> Printf.printf "malformed at byte %d\n" i
