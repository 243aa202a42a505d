type t = bool

val not : bool -> bool [@@same not]
val equal : bool -> bool -> bool [@@same ( = )]
val compare : bool -> bool -> int
val to_int : bool -> int [@@model fun b -> if b then 1 else 0]
val to_float : bool -> float
val to_string : bool -> string [@@same string_of_bool]
