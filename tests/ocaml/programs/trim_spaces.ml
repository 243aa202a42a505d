(* Find the first and last visible characters; -1 means none so far. *)
let visible_span s =
  let first = ref (-1) and last = ref (-1) in
  for i = 0 to String.length s - 1 do
    if s.[i] <> ' ' && s.[i] <> '\t' then begin
      if !first < 0 then first := i;
      last := i
    end
  done;
  (!first, !last)

let trim s =
  let first, last = visible_span s in
  if first = -1 then "" else String.sub s first (last - first + 1)

let () = Printf.printf "[%s]\n" (trim (read_line ()))
