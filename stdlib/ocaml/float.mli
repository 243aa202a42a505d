open Model'

type t = float

val zero : float
val one : float
val minus_one : float
val infinity : float
val neg_infinity : float
val nan : float
val pi : float
val max_float : float
val min_float : float
val epsilon : float
val neg : float -> float
val abs : float -> float
val succ : float -> float
val pred : float -> float
val sqrt : float -> float
val cbrt : float -> float
val exp : float -> float
val exp2 : float -> float
val log : float -> float
val log10 : float -> float
val log2 : float -> float
val expm1 : float -> float
val log1p : float -> float
val cos : float -> float
val sin : float -> float
val tan : float -> float
val acos : float -> float
val asin : float -> float
val atan : float -> float
val cosh : float -> float
val sinh : float -> float
val tanh : float -> float
val erf : float -> float
val erfc : float -> float
val trunc : float -> float
val round : float -> float
val ceil : float -> float
val floor : float -> float
val add : float -> float -> float
val sub : float -> float -> float
val mul : float -> float -> float
val div : float -> float -> float
val rem : float -> float -> float
val pow : float -> float -> float
val atan2 : float -> float -> float
val hypot : float -> float -> float
val copy_sign : float -> float -> float
val min : float -> float -> float
val max : float -> float -> float
val min_num : float -> float -> float
val max_num : float -> float -> float
val fma : float -> float -> float -> float
val is_finite : float -> bool
val is_infinite : float -> bool
val is_nan : float -> bool
val is_integer : float -> bool
val sign_bit : float -> bool
val of_int : int -> float
val to_int : float -> int
val of_string : string -> float
val of_string_opt : string -> float option
val to_string : float -> string
val compare : float -> float -> int
val equal : float -> float -> bool
val modf : float -> float * float
val frexp : float -> float * int
val ldexp : float -> int -> float

module Array : sig
  type t = floatarray
  external length : t -> int = "%floatarray_length"
  external get : t -> int -> float = "%floatarray_safe_get" "%floatarray_unsafe_get"
    [@@requires fun a i -> index a i]
  external set : t -> int -> float -> unit = "%floatarray_safe_set" "%floatarray_unsafe_set"
    [@@requires fun a i _ -> index a i]
  val unsafe_get : t -> int -> float [@@same get]
  val unsafe_set : t -> int -> float -> unit [@@same set]
  external create : int -> t = "caml_floatarray_create"
    [@@requires fun n -> 0 <= n] [@@ensures fun n r -> length r = n]
  val make : int -> float -> t [@@requires fun n _ -> 0 <= n] [@@model fun n _ -> create n]
  val init : int -> (int -> float) -> t [@@same Array.init]
  val copy : t -> t [@@ensures fun a r -> length r = length a]
  val sub : t -> int -> int -> t
    [@@requires fun a i n -> slice a i n] [@@ensures fun _ _ n r -> length r = n]
  val fill : t -> int -> int -> float -> unit [@@same Array.fill]
  val blit : t -> int -> t -> int -> int -> unit [@@same Array.blit]
  val iteri : (int -> float -> unit) -> t -> unit [@@same Array.iteri]
  val map : (float -> float) -> t -> t [@@same Array.map]
  val mapi : (int -> float -> float) -> t -> t [@@same Array.mapi]
end
