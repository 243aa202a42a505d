module Syntax = struct
  let ( let* ) = Option.bind
  let ( let+ ) o f = Option.map f o
  let guard ok = if ok then Some () else None
end

let board =
  [| "RNBQKBNR"; "PPPPPPPP"; "........"; "........";
     "........"; "........"; "pppppppp"; "rnbqkbnr" |]

let square s =
  let open Syntax in
  let* () = guard (String.length s = 2) in
  let* file = String.index_opt "abcdefgh" s.[0] in
  let+ rank = String.index_opt "12345678" s.[1] in
  (rank, file)

let describe line =
  let open Syntax in
  let parts = Array.of_list (String.split_on_char ' ' line) in
  let* () = guard (Array.length parts = 2) in
  let* r1, f1 = square parts.(0) in
  let+ r2, f2 = square parts.(1) in
  Printf.sprintf "%c onto %c" board.(r1).[f1] board.(r2).[f2]

let () = print_endline (Option.value ~default:"bad move" (describe (read_line ())))
