(* The functions of kernels.gadt, as one would write them in OCaml. *)

let distance xs ys =
  let sum = ref 0. in
  for i = 0 to Array.length xs - 1 do
    let gap = xs.(i) -. ys.(i) in
    sum := !sum +. gap *. gap
  done;
  sqrt !sum

let slopes heights out =
  for i = 0 to Array.length heights - 2 do
    out.(i) <- (heights.(i + 1) -. heights.(i)) /. 0.5
  done

let multiply n a b c =
  for i = 0 to n - 1 do
    for j = 0 to n - 1 do
      let sum = ref 0. in
      for k = 0 to n - 1 do
        sum := !sum +. a.(i).(k) *. b.(k).(j)
      done;
      c.(i).(j) <- !sum
    done
  done

let relax (`Matrix (columns, grid)) =
  for i = 1 to Array.length grid - 1 do
    for j = 1 to columns - 1 do
      grid.(i).(j) <- 0.5 *. (grid.(i - 1).(j) +. grid.(i).(j - 1))
    done
  done

let rank (sorted : int array) wanted =
  let rec narrow lo hi =
    if lo >= hi then lo
    else
      let mid = (lo + hi) asr 1 in
      if sorted.(mid) < wanted then narrow (mid + 1) hi else narrow lo mid
  in
  narrow 0 (Array.length sorted)

let count_primes marks =
  let found = ref 0 in
  Array.fill marks 0 (Array.length marks) true;
  for p = 2 to Array.length marks - 1 do
    if marks.(p) then begin
      incr found;
      let multiple = ref (2 * p) in
      while !multiple < Array.length marks do
        marks.(!multiple) <- false;
        multiple := !multiple + p
      done
    end
  done;
  !found

let tally text counts =
  for i = 0 to String.length text - 1 do
    let byte = Char.code text.[i] in
    counts.(byte) <- counts.(byte) + 1
  done

let sum_of_odd_squares numbers =
  Array.map (fun x -> x * x) numbers
  |> Array.to_list
  |> List.filter (fun x -> x mod 2 = 1)
  |> List.fold_left ( + ) 0
