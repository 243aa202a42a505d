open Model'

type 'a t = 'a array

external length : 'a array -> int = "%array_length"
external get : 'a array -> int -> 'a = "%array_safe_get" [@@requires fun a i -> index a i]
external set : 'a array -> int -> 'a -> unit = "%array_safe_set" [@@requires fun a i _ -> index a i]
external unsafe_get : 'a array -> int -> 'a = "%array_unsafe_get" [@@same get]
external unsafe_set : 'a array -> int -> 'a -> unit = "%array_unsafe_set" [@@same set]
external make : int -> 'a -> 'a array = "caml_make_vect" "caml_array_make"
  [@@requires fun n _ -> 0 <= n]
  [@@model fun n x -> let a = blank n in (if 0 < n then set a 0 x); a]
external create_float : int -> float array = "caml_make_float_vect" "caml_array_create_float"
  [@@requires fun n -> 0 <= n] [@@ensures fun n r -> length r = n]
val init : int -> (int -> 'a) -> 'a array [@@requires fun n _ -> 0 <= n] [@@model tabulate]
val make_matrix : int -> int -> 'a -> 'a array array
  [@@requires fun rows columns _ -> 0 <= rows && (rows = 0 || 0 <= columns)]
  [@@model fun rows columns x -> tabulate rows (fun _ -> make columns x)]
val init_matrix : int -> int -> (int -> int -> 'a) -> 'a array array
  [@@requires fun rows columns _ -> 0 <= rows && 0 <= columns]
  [@@model fun rows columns f -> tabulate rows (fun i -> tabulate columns (f i))]
external append : 'a array -> 'a array -> 'a array = "caml_array_append"
  [@@ensures fun a b r -> length r = length a + length b]
external concat : 'a array list -> 'a array = "caml_array_concat"
external sub : 'a array -> int -> int -> 'a array = "caml_array_sub"
  [@@requires fun a i n -> slice a i n] [@@ensures fun _ _ n r -> length r = n]
val copy : 'a array -> 'a array [@@ensures fun a r -> length r = length a]
external fill : 'a array -> int -> int -> 'a -> unit = "caml_array_fill" [@@writes 1]
  [@@requires fun a i n _ -> slice a i n]
external blit : 'a array -> int -> 'a array -> int -> int -> unit = "caml_array_blit" [@@writes 3]
  [@@requires fun a i b j n -> slice a i n && slice b j n]
val to_list : 'a array -> 'a list [@@same listed]
val of_list : 'a list -> 'a array [@@ensures fun l r -> length r = Model'.length l]

val iteri : (int -> 'a -> unit) -> 'a array -> unit
  [@@model fun f a -> for i = 0 to length a - 1 do f i (get a i) done]
val iter : ('a -> unit) -> 'a array -> unit [@@model fun f a -> iteri (fun _ x -> f x) a]
val mapi : (int -> 'a -> 'b) -> 'a array -> 'b array
  [@@model fun f a -> tabulate (length a) (fun i -> f i (get a i))]
val map : ('a -> 'b) -> 'a array -> 'b array [@@model fun f a -> mapi (fun _ x -> f x) a]
val mapi_inplace : (int -> 'a -> 'a) -> 'a array -> unit
  [@@model fun f a -> iteri (fun i x -> set a i (f i x)) a]
val map_inplace : ('a -> 'a) -> 'a array -> unit [@@model fun f a -> mapi_inplace (fun _ x -> f x) a]
val fold_left : ('a -> 'b -> 'a) -> 'a -> 'b array -> 'a
  [@@model fun f start a -> let acc = ref start in iter (fun x -> acc := f !acc x) a; !acc]
val fold_right : ('a -> 'b -> 'b) -> 'a array -> 'b -> 'b
  [@@model fun f a start ->
    let acc = ref start in
    for i = length a - 1 downto 0 do acc := f (get a i) !acc done; !acc]
val fold_left_map : ('a -> 'b -> 'a * 'c) -> 'a -> 'b array -> 'a * 'c array
  [@@ensures fun _ _ a (_, r) -> length r = length a]
val iter2 : ('a -> 'b -> unit) -> 'a array -> 'b array -> unit
  [@@requires fun _ a b -> length a = length b]
  [@@model fun f a b -> iteri (fun i x -> f x (get b i)) a]
val map2 : ('a -> 'b -> 'c) -> 'a array -> 'b array -> 'c array
  [@@requires fun _ a b -> length a = length b]
  [@@model fun f a b -> mapi (fun i x -> f x (get b i)) a]
val for_all : ('a -> bool) -> 'a array -> bool
val exists : ('a -> bool) -> 'a array -> bool [@@ensures fun _ a r -> not r || 0 < length a]
val for_all2 : ('a -> 'b -> bool) -> 'a array -> 'b array -> bool
  [@@requires fun _ a b -> length a = length b]
val exists2 : ('a -> 'b -> bool) -> 'a array -> 'b array -> bool
  [@@requires fun _ a b -> length a = length b]
val mem : 'a -> 'a array -> bool [@@ensures fun _ a r -> not r || 0 < length a]
val memq : 'a -> 'a array -> bool [@@ensures fun _ a r -> not r || 0 < length a]
val find_mapi : (int -> 'a -> 'b option) -> 'a array -> 'b option
  [@@model fun f a ->
    let rec from i =
      if i >= length a then None else match f i (get a i) with None -> from (i + 1) | r -> r
    in from 0]
val find_map : ('a -> 'b option) -> 'a array -> 'b option
  [@@model fun f a -> find_mapi (fun _ x -> f x) a]
val find_opt : ('a -> bool) -> 'a array -> 'a option
  [@@model fun p a -> find_mapi (fun _ x -> if p x then Some x else None) a]
val find_index : ('a -> bool) -> 'a array -> int option
  [@@model fun p a -> find_mapi (fun i x -> if p x then Some i else None) a]
val split : ('a * 'b) array -> 'a array * 'b array
  [@@ensures fun a (r, s) -> length r = length a && length s = length a]
val combine : 'a array -> 'b array -> ('a * 'b) array
  [@@requires fun a b -> length a = length b] [@@ensures fun a _ r -> length r = length a]
val sort : ('a -> 'a -> int) -> 'a array -> unit [@@writes 2]
val stable_sort : ('a -> 'a -> int) -> 'a array -> unit [@@same sort]
val fast_sort : ('a -> 'a -> int) -> 'a array -> unit [@@same sort]
val to_seq : 'a array -> 'a Seq.t
val to_seqi : 'a array -> (int * 'a) Seq.t [@@model fun a -> to_seq (mapi (fun i x -> (i, x)) a)]
val of_seq : 'a Seq.t -> 'a array
val create : int -> 'a -> 'a array [@@same make]
