module Algebra = struct
  module Poly : sig
    type t
    val of_array : int array -> t
    val degree : t -> int
    val leading : t -> int
    val mul : t -> t -> t
    val eval : t -> at:int -> int
  end = struct
    (* Coefficients, lowest first; never empty. *)
    type t = int array

    let of_array a = if Array.length a = 0 then [| 0 |] else Array.copy a
    let degree p = Array.length p - 1
    let leading p = p.(degree p)

    let mul p q =
      let r = Array.make (degree p + degree q + 1) 0 in
      for i = 0 to degree p do
        for j = 0 to degree q do
          r.(i + j) <- r.(i + j) + (p.(i) * q.(j))
        done
      done;
      r

    let eval p ~at = Array.fold_right (fun c acc -> c + (at * acc)) p 0
  end

  module Input = struct
    let poly () =
      let n = read_int () in
      if n < 0 then failwith "negative length";
      Poly.of_array (Array.init n (fun _ -> read_int ()))
  end
end

open Algebra

let () =
  let p = Input.poly () in
  let q = Input.poly () in
  let x = read_int () in
  let r = Poly.mul p q in
  Poly.(Printf.printf "degree %d, leading %d, value %d\n" (degree r) (leading r) (eval r ~at:x))
