open Model'

type t = int32

val zero : int32 [@@model same 0]
val one : int32 [@@model same 1]
val minus_one : int32 [@@model same (-1)]
val max_int : int32
val min_int : int32
val neg : int32 -> int32
val succ : int32 -> int32
val pred : int32 -> int32
val abs : int32 -> int32
val lognot : int32 -> int32
val add : int32 -> int32 -> int32
val sub : int32 -> int32 -> int32
val mul : int32 -> int32 -> int32
val div : int32 -> int32 -> int32 [@@requires fun _ d -> same d <> 0]
val rem : int32 -> int32 -> int32 [@@requires fun _ d -> same d <> 0]
val unsigned_div : int32 -> int32 -> int32 [@@requires fun _ d -> same d <> 0]
val unsigned_rem : int32 -> int32 -> int32 [@@requires fun _ d -> same d <> 0]
val logand : int32 -> int32 -> int32
val logor : int32 -> int32 -> int32
val logxor : int32 -> int32 -> int32
val min : int32 -> int32 -> int32
val max : int32 -> int32 -> int32
val shift_left : int32 -> int -> int32
val shift_right : int32 -> int -> int32
val shift_right_logical : int32 -> int -> int32
val of_int : int -> int32 [@@ensures fun n r -> n < -0x8000_0000 || 0x7FFF_FFFF < n || same r = n]
val to_int : int32 -> int [@@ensures fun n r -> r = same n]
val of_float : float -> int32
val to_float : int32 -> float
val of_string : string -> int32
val of_string_opt : string -> int32 option
val to_string : int32 -> string
val compare : int32 -> int32 -> int
val unsigned_compare : int32 -> int32 -> int
val equal : int32 -> int32 -> bool
val bits_of_float : float -> int32
val float_of_bits : int32 -> float
