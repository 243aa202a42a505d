open Model'

type 'a t = 'a list

external length : 'a list -> int = "%%length"
val is_empty : 'a list -> bool [@@model fun l -> length l = 0]
val compare_lengths : 'a list -> 'b list -> int [@@model fun a b -> compare (length a) (length b)]
val compare_length_with : 'a list -> int -> int [@@model fun a n -> compare (length a) n]
val cons : 'a -> 'a list -> 'a list [@@model fun x l -> x :: l]
  [@@ensures fun _ l r -> length r = length l + 1]
val singleton : 'a -> 'a list [@@model fun x -> [ x ]]
val hd : 'a list -> 'a [@@requires fun l -> 1 <= length l] [@@model function x :: _ -> x]
val tl : 'a list -> 'a list [@@requires fun l -> 1 <= length l] [@@model function _ :: l -> l]
  [@@ensures fun l r -> length r = length l - 1]
val nth : 'a list -> int -> 'a [@@requires fun l i -> index l i] [@@model fun l _ -> element l]
val nth_opt : 'a list -> int -> 'a option [@@requires fun _ i -> 0 <= i]
  [@@model fun l i -> if i < length l then Some (element l) else None]
val rev : 'a list -> 'a list [@@ensures fun l r -> length r = length l]
val init : int -> (int -> 'a) -> 'a list [@@requires fun n _ -> 0 <= n]
  [@@model fun n f -> listed (tabulate n f)]
val append : 'a list -> 'a list -> 'a list [@@same ( @ )]
val rev_append : 'a list -> 'a list -> 'a list [@@same ( @ )]
val concat : 'a list list -> 'a list
val flatten : 'a list list -> 'a list
val equal : ('a -> 'a -> bool) -> 'a list -> 'a list -> bool
  [@@ensures fun _ a b r -> not r || length a = length b]
val compare : ('a -> 'a -> int) -> 'a list -> 'a list -> int

val iteri : (int -> 'a -> unit) -> 'a list -> unit
  [@@model fun f l -> for i = 0 to length l - 1 do f i (element l) done]
val iter : ('a -> unit) -> 'a list -> unit [@@model fun f l -> iteri (fun _ x -> f x) l]
val mapi : (int -> 'a -> 'b) -> 'a list -> 'b list
  [@@model fun f l -> init (length l) (fun i -> f i (element l))]
val map : ('a -> 'b) -> 'a list -> 'b list [@@model fun f l -> mapi (fun _ x -> f x) l]
val rev_map : ('a -> 'b) -> 'a list -> 'b list [@@same map]
val fold_left : ('a -> 'b -> 'a) -> 'a -> 'b list -> 'a
  [@@model fun f start l -> let acc = ref start in iter (fun x -> acc := f !acc x) l; !acc]
val fold_right : ('a -> 'b -> 'b) -> 'a list -> 'b -> 'b
  [@@model fun f l start -> fold_left (fun acc x -> f x acc) start l]
val filter_map : ('a -> 'b option) -> 'a list -> 'b list [@@ensures fun _ l r -> length r <= length l]
val concat_map : ('a -> 'b list) -> 'a list -> 'b list
val fold_left_map : ('a -> 'b -> 'a * 'c) -> 'a -> 'b list -> 'a * 'c list
  [@@ensures fun _ _ l (_, r) -> length r = length l]
val iter2 : ('a -> 'b -> unit) -> 'a list -> 'b list -> unit
  [@@requires fun _ a b -> length a = length b]
  [@@model fun f a b -> iter (fun x -> f x (element b)) a]
val map2 : ('a -> 'b -> 'c) -> 'a list -> 'b list -> 'c list
  [@@requires fun _ a b -> length a = length b]
  [@@model fun f a b -> map (fun x -> f x (element b)) a]
val rev_map2 : ('a -> 'b -> 'c) -> 'a list -> 'b list -> 'c list [@@same map2]
val fold_left2 : ('a -> 'b -> 'c -> 'a) -> 'a -> 'b list -> 'c list -> 'a
  [@@requires fun _ _ a b -> length a = length b]
  [@@model fun f start a b -> fold_left (fun acc x -> f acc x (element b)) start a]
val fold_right2 : ('a -> 'b -> 'c -> 'c) -> 'a list -> 'b list -> 'c -> 'c
  [@@requires fun _ a b _ -> length a = length b]
val exists : ('a -> bool) -> 'a list -> bool
  [@@model fun p l ->
    if not (is_written l) then some p l
    else match l with
      | [ a; b ] -> p a || p b
      | [ a; b; c ] -> p a || p b || p c
      | [ a; b; c; d ] -> p a || p b || p c || p d
      | _ -> some p l]
val for_all : ('a -> bool) -> 'a list -> bool [@@model fun p l -> not (exists (fun x -> not (p x)) l)]
val for_all2 : ('a -> 'b -> bool) -> 'a list -> 'b list -> bool
  [@@requires fun _ a b -> length a = length b]
val exists2 : ('a -> 'b -> bool) -> 'a list -> 'b list -> bool
  [@@requires fun _ a b -> length a = length b]
val mem : 'a -> 'a list -> bool
  [@@model fun x l -> if is_written l then exists (fun y -> x = y) l else any () && 0 < length l]
val memq : 'a -> 'a list -> bool [@@same mem]

val find_mapi : (int -> 'a -> 'b option) -> 'a list -> 'b option
  [@@model fun f l ->
    let rec from i =
      if i >= length l then None else match f i (element l) with None -> from (i + 1) | r -> r
    in from 0]
val find_map : ('a -> 'b option) -> 'a list -> 'b option
  [@@model fun f l -> find_mapi (fun _ x -> f x) l]
val find_opt : ('a -> bool) -> 'a list -> 'a option
  [@@model fun p l -> find_mapi (fun _ x -> if p x then Some x else None) l]
val find : ('a -> bool) -> 'a list -> 'a
  [@@model fun p l -> match find_opt p l with Some x -> x | None -> raise Not_found]
val find_index : ('a -> bool) -> 'a list -> int option
  [@@model fun p l -> find_mapi (fun i x -> if p x then Some i else None) l]
val filteri : (int -> 'a -> bool) -> 'a list -> 'a list [@@ensures fun _ l r -> length r <= length l]
  [@@model fun p l ->
    let kept = blank (length l) in
    iteri (fun i x -> if p i x then set kept i x) l;
    filter_map (fun x -> Some x) (listed kept)]
val filter : ('a -> bool) -> 'a list -> 'a list [@@model fun p l -> filteri (fun _ x -> p x) l]
val find_all : ('a -> bool) -> 'a list -> 'a list [@@same filter]
val partition : ('a -> bool) -> 'a list -> 'a list * 'a list
  [@@ensures fun _ l (a, b) -> length a + length b = length l]
val take : int -> 'a list -> 'a list [@@requires fun n _ -> 0 <= n]
  [@@ensures fun n l r -> length r = min n (length l)]
val drop : int -> 'a list -> 'a list [@@requires fun n _ -> 0 <= n]
  [@@ensures fun n l r -> length r = max 0 (length l - n)]
val take_while : ('a -> bool) -> 'a list -> 'a list [@@ensures fun _ l r -> length r <= length l]
val drop_while : ('a -> bool) -> 'a list -> 'a list [@@ensures fun _ l r -> length r <= length l]

val assoc : 'a -> ('a * 'b) list -> 'b
val assoc_opt : 'a -> ('a * 'b) list -> 'b option
val assq : 'a -> ('a * 'b) list -> 'b
val assq_opt : 'a -> ('a * 'b) list -> 'b option
val mem_assoc : 'a -> ('a * 'b) list -> bool
val mem_assq : 'a -> ('a * 'b) list -> bool
val remove_assoc : 'a -> ('a * 'b) list -> ('a * 'b) list
  [@@ensures fun _ l r -> length l - 1 <= length r && length r <= length l]
val remove_assq : 'a -> ('a * 'b) list -> ('a * 'b) list [@@same remove_assoc]
val split : ('a * 'b) list -> 'a list * 'b list
  [@@ensures fun l (a, b) -> length a = length l && length b = length l]
val combine : 'a list -> 'b list -> ('a * 'b) list
  [@@requires fun a b -> length a = length b] [@@ensures fun a _ r -> length r = length a]

val sort : ('a -> 'a -> int) -> 'a list -> 'a list [@@ensures fun _ l r -> length r = length l]
val stable_sort : ('a -> 'a -> int) -> 'a list -> 'a list [@@same sort]
val fast_sort : ('a -> 'a -> int) -> 'a list -> 'a list [@@same sort]
val sort_uniq : ('a -> 'a -> int) -> 'a list -> 'a list
  [@@ensures fun _ l r -> length r <= length l && (length l = 0 || 1 <= length r)]
val merge : ('a -> 'a -> int) -> 'a list -> 'a list -> 'a list
  [@@ensures fun _ a b r -> length r = length a + length b]
val to_seq : 'a list -> 'a Seq.t
val of_seq : 'a Seq.t -> 'a list
