open Model'

type t = int64

val zero : int64 [@@model same 0]
val one : int64 [@@model same 1]
val minus_one : int64 [@@model same (-1)]
val max_int : int64
val min_int : int64
val neg : int64 -> int64
val succ : int64 -> int64
val pred : int64 -> int64
val abs : int64 -> int64
val lognot : int64 -> int64
val add : int64 -> int64 -> int64
val sub : int64 -> int64 -> int64
val mul : int64 -> int64 -> int64
val div : int64 -> int64 -> int64 [@@requires fun _ d -> same d <> 0]
val rem : int64 -> int64 -> int64 [@@requires fun _ d -> same d <> 0]
val unsigned_div : int64 -> int64 -> int64 [@@requires fun _ d -> same d <> 0]
val unsigned_rem : int64 -> int64 -> int64 [@@requires fun _ d -> same d <> 0]
val logand : int64 -> int64 -> int64
val logor : int64 -> int64 -> int64
val logxor : int64 -> int64 -> int64
val min : int64 -> int64 -> int64
val max : int64 -> int64 -> int64
val shift_left : int64 -> int -> int64
val shift_right : int64 -> int -> int64
val shift_right_logical : int64 -> int -> int64
val of_int : int -> int64 [@@ensures fun n r -> same r = n]
val to_int : int64 -> int [@@ensures fun n r -> same n < -0x8000_0000 || 0x7FFF_FFFF < same n || r = same n]
val of_float : float -> int64
val to_float : int64 -> float
val of_string : string -> int64
val of_string_opt : string -> int64 option
val to_string : int64 -> string
val compare : int64 -> int64 -> int
val unsigned_compare : int64 -> int64 -> int
val equal : int64 -> int64 -> bool
val bits_of_float : float -> int64
val float_of_bits : int64 -> float
val of_int32 : int32 -> int64
val to_int32 : int64 -> int32
