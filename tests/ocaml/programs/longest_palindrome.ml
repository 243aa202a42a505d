(* Longest palindromic substring, by expanding around each centre. *)
let expand s left right =
  let l = ref left and r = ref right in
  while !l >= 0 && !r < String.length s && s.[!l] = s.[!r] do
    decr l;
    incr r
  done;
  (!l + 1, !r - !l - 1)

let longest s =
  let best = ref "" in
  for centre = 0 to String.length s - 1 do
    for gap = 0 to 1 do
      let start, len = expand s centre (centre + gap) in
      if len > String.length !best then best := String.sub s start len
    done
  done;
  !best

let () =
  let line = read_line () in
  if line = "" then print_endline "empty input"
  else print_endline (longest line)
