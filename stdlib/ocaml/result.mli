type ('a, 'e) t = ('a, 'e) result

val ok : 'a -> ('a, 'e) result [@@model fun x -> Ok x]
val error : 'e -> ('a, 'e) result [@@model fun e -> Error e]
val fold : ok:('a -> 'c) -> error:('e -> 'c) -> ('a, 'e) result -> 'c
  [@@model fun ok error r -> match r with Ok x -> ok x | Error e -> error e]
val is_ok : ('a, 'e) result -> bool [@@model function Ok _ -> true | Error _ -> false]
val is_error : ('a, 'e) result -> bool [@@model fun r -> not (is_ok r)]
val value : ('a, 'e) result -> default:'a -> 'a
  [@@model fun r d -> match r with Ok x -> x | Error _ -> d]
val get_ok : ('a, 'e) result -> 'a [@@requires is_ok] [@@model function Ok x -> x]
val get_error : ('a, 'e) result -> 'e [@@requires is_error] [@@model function Error e -> e]
val bind : ('a, 'e) result -> ('a -> ('b, 'e) result) -> ('b, 'e) result
  [@@model fun r f -> match r with Ok x -> f x | Error e -> Error e]
val join : (('a, 'e) result, 'e) result -> ('a, 'e) result [@@model fun r -> bind r (fun x -> x)]
val map : ('a -> 'b) -> ('a, 'e) result -> ('b, 'e) result
  [@@model fun f r -> bind r (fun x -> Ok (f x))]
val map_error : ('e -> 'f) -> ('a, 'e) result -> ('a, 'f) result
  [@@model fun f r -> match r with Ok x -> Ok x | Error e -> Error (f e)]
val iter : ('a -> unit) -> ('a, 'e) result -> unit [@@model fun f r -> fold ~ok:f ~error:ignore r]
val iter_error : ('e -> unit) -> ('a, 'e) result -> unit
  [@@model fun f r -> fold ~ok:ignore ~error:f r]
val to_option : ('a, 'e) result -> 'a option [@@model function Ok x -> Some x | Error _ -> None]
val to_list : ('a, 'e) result -> 'a list [@@model function Ok x -> [ x ] | Error _ -> []]
