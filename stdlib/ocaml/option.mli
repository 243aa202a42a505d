type 'a t = 'a option

val none : 'a option [@@model None]
val some : 'a -> 'a option [@@model fun x -> Some x]
val is_none : 'a option -> bool [@@model fun o -> o = None]
val is_some : 'a option -> bool [@@model fun o -> o <> None]
val value : 'a option -> default:'a -> 'a [@@model fun o d -> match o with Some x -> x | None -> d]
val get : 'a option -> 'a [@@requires fun o -> o <> None] [@@model function Some x -> x]
val bind : 'a option -> ('a -> 'b option) -> 'b option
  [@@model fun o f -> match o with Some x -> f x | None -> None]
val join : 'a option option -> 'a option [@@model fun o -> bind o (fun x -> x)]
val map : ('a -> 'b) -> 'a option -> 'b option [@@model fun f o -> bind o (fun x -> Some (f x))]
val fold : none:'a -> some:('b -> 'a) -> 'b option -> 'a
  [@@model fun none some o -> match o with Some x -> some x | None -> none]
val iter : ('a -> unit) -> 'a option -> unit [@@model fun f o -> fold ~none:() ~some:f o]
val equal : ('a -> 'a -> bool) -> 'a option -> 'a option -> bool
val compare : ('a -> 'a -> int) -> 'a option -> 'a option -> int
val to_result : none:'e -> 'a option -> ('a, 'e) result
  [@@model fun e o -> match o with Some x -> Ok x | None -> Error e]
val to_list : 'a option -> 'a list [@@model function Some x -> [ x ] | None -> []]
val to_seq : 'a option -> 'a Seq.t
