type 'a t = 'a lazy_t

val force : 'a t -> 'a
val from_val : 'a -> 'a t
val from_fun : (unit -> 'a) -> 'a t
val is_val : 'a t -> bool
