(* A line editor: < and > move the cursor, # is backspace. *)
type buffer = { text : Bytes.t; mutable gap_start : int; mutable gap_end : int }

let create n = { text = Bytes.make n ' '; gap_start = 0; gap_end = n }

let insert b c =
  if b.gap_start < b.gap_end then begin
    Bytes.set b.text b.gap_start c;
    b.gap_start <- b.gap_start + 1
  end

let backspace b = if b.gap_start > 0 then b.gap_start <- b.gap_start - 1

let left b =
  if b.gap_start > 0 then begin
    b.gap_start <- b.gap_start - 1;
    b.gap_end <- b.gap_end - 1;
    Bytes.set b.text b.gap_end (Bytes.get b.text b.gap_start)
  end

let right b =
  if b.gap_end < Bytes.length b.text then begin
    Bytes.set b.text b.gap_start (Bytes.get b.text b.gap_end);
    b.gap_start <- b.gap_start + 1;
    b.gap_end <- b.gap_end + 1
  end

let contents b =
  Bytes.sub_string b.text 0 b.gap_start
  ^ Bytes.sub_string b.text b.gap_end (Bytes.length b.text - b.gap_end)

let () =
  let b = create 80 in
  String.iter
    (function '<' -> left b | '>' -> right b | '#' -> backspace b | c -> insert b c)
    (read_line ());
  print_endline (contents b)
