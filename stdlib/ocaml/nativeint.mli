open Model'

type t = nativeint

val zero : nativeint [@@model same 0]
val one : nativeint [@@model same 1]
val minus_one : nativeint [@@model same (-1)]
val max_int : nativeint
val min_int : nativeint
val neg : nativeint -> nativeint
val succ : nativeint -> nativeint
val pred : nativeint -> nativeint
val abs : nativeint -> nativeint
val lognot : nativeint -> nativeint
val add : nativeint -> nativeint -> nativeint
val sub : nativeint -> nativeint -> nativeint
val mul : nativeint -> nativeint -> nativeint
val div : nativeint -> nativeint -> nativeint [@@requires fun _ d -> same d <> 0]
val rem : nativeint -> nativeint -> nativeint [@@requires fun _ d -> same d <> 0]
val unsigned_div : nativeint -> nativeint -> nativeint [@@requires fun _ d -> same d <> 0]
val unsigned_rem : nativeint -> nativeint -> nativeint [@@requires fun _ d -> same d <> 0]
val logand : nativeint -> nativeint -> nativeint
val logor : nativeint -> nativeint -> nativeint
val logxor : nativeint -> nativeint -> nativeint
val min : nativeint -> nativeint -> nativeint
val max : nativeint -> nativeint -> nativeint
val shift_left : nativeint -> int -> nativeint
val shift_right : nativeint -> int -> nativeint
val shift_right_logical : nativeint -> int -> nativeint
val of_int : int -> nativeint [@@ensures fun n r -> same r = n]
val to_int : nativeint -> int [@@ensures fun n r -> same n < -0x8000_0000 || 0x7FFF_FFFF < same n || r = same n]
val of_float : float -> nativeint
val to_float : nativeint -> float
val of_string : string -> nativeint
val of_string_opt : string -> nativeint option
val to_string : nativeint -> string
val compare : nativeint -> nativeint -> int
val unsigned_compare : nativeint -> nativeint -> int
val equal : nativeint -> nativeint -> bool
val of_int32 : int32 -> nativeint
val to_int32 : nativeint -> int32
