type 'a t = 'a lazy_t

val force : 'a t -> 'a [@@unknown]
val from_val : 'a -> 'a t [@@unknown]
val from_fun : (unit -> 'a) -> 'a t [@@unknown]
val is_val : 'a t -> bool
