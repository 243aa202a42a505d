let read_permutation n =
  let seen = Array.make n false in
  Array.init n (fun _ ->
      let x = read_int () in
      if x < 0 || x >= n || seen.(x) then failwith "not a permutation";
      seen.(x) <- true;
      x)

let inverse p =
  let q = Array.make (Array.length p) 0 in
  Array.iteri (fun i x -> q.(x) <- i) p;
  q

let print_cycles p =
  let visited = Array.make (Array.length p) false in
  for start = 0 to Array.length p - 1 do
    if not visited.(start) then begin
      print_string "(";
      let i = ref start in
      while not visited.(!i) do
        visited.(!i) <- true;
        Printf.printf " %d" !i;
        i := p.(!i)
      done;
      print_string " )"
    end
  done;
  print_newline ()

let () =
  let n = read_int () in
  if n < 0 then failwith "negative size";
  let p = read_permutation n in
  print_cycles p;
  print_cycles (inverse p)
