module type MONOID = sig
  type t
  val empty : t
  val combine : t -> t -> t
end

module Make (M : MONOID) = struct
  type t = { n : int; node : M.t array }

  let of_array a =
    let n = Array.length a in
    let node = Array.make (2 * n) M.empty in
    Array.blit a 0 node n n;
    for i = n - 1 downto 1 do
      node.(i) <- M.combine node.(2 * i) node.((2 * i) + 1)
    done;
    { n; node }

  (* Over the half-open range [lo, hi). *)
  let query t lo hi =
    let rec go l r left right =
      if l >= r then M.combine left right
      else
        let left = if l land 1 = 1 then M.combine left t.node.(l) else left in
        let right = if r land 1 = 1 then M.combine t.node.(r - 1) right else right in
        go ((l + 1) / 2) (r / 2) left right
    in
    go (lo + t.n) (hi + t.n) M.empty M.empty
end

module Min = Make (struct type t = int let empty = max_int let combine = min end)

let () =
  let n = read_int () in
  if n < 1 || n > 100_000 then failwith "bad size";
  let tree = Min.of_array (Array.init n (fun _ -> read_int ())) in
  let lo = read_int () in
  let hi = read_int () in
  if 0 <= lo && lo < hi && hi <= n then Printf.printf "%d\n" (Min.query tree lo hi)
  else print_endline "bad range"
