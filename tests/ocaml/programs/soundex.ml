let codes = "01230120022455012623010202"

let is_letter c = c >= 'A' && c <= 'Z'

let code c = codes.[Char.code c - Char.code 'A']

let soundex name =
  let out = Bytes.make 4 '0' in
  Bytes.set out 0 name.[0];
  let filled = ref 1 and previous = ref (code name.[0]) in
  (try
     for i = 1 to String.length name - 1 do
       match name.[i] with
       | 'H' | 'W' -> ()
       | c when is_letter c ->
           let d = code c in
           if d <> '0' && d <> !previous then begin
             Bytes.set out !filled d;
             incr filled;
             if !filled = 4 then raise Exit
           end;
           previous := d
       | _ -> ()
     done
   with Exit -> ());
  Bytes.to_string out

let () =
  let name = String.uppercase_ascii (read_line ()) in
  if name <> "" && is_letter name.[0] then print_endline (soundex name)
  else print_endline "a name starts with a letter"
