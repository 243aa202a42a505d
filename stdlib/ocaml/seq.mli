type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

val empty : 'a t
val return : 'a -> 'a t
val cons : 'a -> 'a t -> 'a t
val append : 'a t -> 'a t -> 'a t
val concat : 'a t t -> 'a t
val map : ('a -> 'b) -> 'a t -> 'b t
val filter : ('a -> bool) -> 'a t -> 'a t
val filter_map : ('a -> 'b option) -> 'a t -> 'b t
val flat_map : ('a -> 'b t) -> 'a t -> 'b t
val concat_map : ('a -> 'b t) -> 'a t -> 'b t
val unfold : ('b -> ('a * 'b) option) -> 'b -> 'a t
val fold_left : ('a -> 'b -> 'a) -> 'a -> 'b t -> 'a
val iter : ('a -> unit) -> 'a t -> unit
val init : int -> (int -> 'a) -> 'a t [@@requires fun n _ -> 0 <= n]
  [@@model fun n f -> unfold (fun i -> if i < n then Some (f i, i + 1) else None) 0]
val ints : int -> int t [@@model fun n -> unfold (fun i -> Some (i, i + 1)) n]
val repeat : 'a -> 'a t
val take : int -> 'a t -> 'a t [@@requires fun n _ -> 0 <= n]
val drop : int -> 'a t -> 'a t [@@requires fun n _ -> 0 <= n]
val take_while : ('a -> bool) -> 'a t -> 'a t
val drop_while : ('a -> bool) -> 'a t -> 'a t
val zip : 'a t -> 'b t -> ('a * 'b) t
val length : 'a t -> int [@@ensures fun _ r -> 0 <= r]
val is_empty : 'a t -> bool
val uncons : 'a t -> ('a * 'a t) option
val for_all : ('a -> bool) -> 'a t -> bool
val exists : ('a -> bool) -> 'a t -> bool
val find : ('a -> bool) -> 'a t -> 'a option
