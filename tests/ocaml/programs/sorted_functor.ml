module type ORDERED = sig
  type t
  val compare : t -> t -> int
end

module Sorted (O : ORDERED) : sig
  type t
  val of_list : O.t list -> t
  val ceiling : t -> O.t -> O.t option
end = struct
  type t = O.t array

  let of_list l = Array.of_list (List.sort O.compare l)

  let lower_bound a x =
    let lo = ref 0 and hi = ref (Array.length a) in
    while !lo < !hi do
      let mid = (!lo + !hi) / 2 in
      if O.compare a.(mid) x < 0 then lo := mid + 1 else hi := mid
    done;
    !lo

  let ceiling a x =
    let i = lower_bound a x in
    if i < Array.length a then Some a.(i) else None
end

module Words = Sorted (String)

let () =
  let words = Words.of_list (String.split_on_char ' ' (read_line ())) in
  match Words.ceiling words (read_line ()) with
  | Some w -> print_endline w
  | None -> print_endline "past the end"
