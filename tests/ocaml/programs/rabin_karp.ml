let base = 256
let modulus = 1_000_000_007

let hash s ~len =
  let h = ref 0 in
  for i = 0 to len - 1 do
    h := ((!h * base) + Char.code s.[i]) mod modulus
  done;
  !h

let rec power k = if k = 0 then 1 else base * power (k - 1) mod modulus

let iter_matches ~pattern ~f text =
  let m = String.length pattern and n = String.length text in
  if m <= n then begin
    let target = hash pattern ~len:m and top = power (m - 1) in
    let h = ref (hash text ~len:m) in
    for i = 0 to n - m do
      if !h = target && String.sub text i m = pattern then f i;
      if i < n - m then begin
        let rest = (!h + modulus - (top * Char.code text.[i] mod modulus)) mod modulus in
        h := ((rest * base) + Char.code text.[i + m]) mod modulus
      end
    done
  end

let () =
  let pattern = read_line () in
  if pattern = "" then failwith "empty pattern";
  iter_matches ~pattern ~f:(Printf.printf "match at %d\n") (read_line ())
