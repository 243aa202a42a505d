type t

val to_int : t -> int [@@ensures fun _ r -> 0 <= r && r <= 0x10FFFF]
val of_char : char -> t
val is_valid : int -> bool
val of_int : int -> t
