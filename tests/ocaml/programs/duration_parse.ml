let units = [ ('d', 86_400); ('h', 3600); ('m', 60); ('s', 1) ]

let parse s =
  let n = String.length s in
  let rec term start total =
    if start = n then Ok total
    else begin
      let stop = ref start in
      while !stop < n && s.[!stop] >= '0' && s.[!stop] <= '9' do incr stop done;
      if !stop = n then Error "missing unit"
      else
        let amount = int_of_string_opt (String.sub s start (!stop - start)) in
        match (amount, List.assoc_opt s.[!stop] units) with
        | Some k, Some size -> term (!stop + 1) (total + (k * size))
        | None, _ -> Error "bad number"
        | _, None -> Error "unknown unit"
    end
  in
  term 0 0

let show seconds =
  let step (rest, text) (letter, size) =
    if rest < size then (rest, text)
    else (rest mod size, Printf.sprintf "%s%d%c" text (rest / size) letter)
  in
  if seconds = 0 then "0s" else snd (List.fold_left step (seconds, "") units)

let () =
  match parse (String.trim (read_line ())) with
  | Ok seconds -> print_endline (show seconds)
  | Error why -> print_endline why
