type t = char

val code : char -> int [@@same int_of_char]
val chr : int -> char [@@same char_of_int]
val unsafe_chr : int -> char [@@same char_of_int]
val escaped : char -> string [@@ensures fun _ r -> 1 <= Model'.length r]
val lowercase_ascii : char -> char
  [@@model fun c -> if 'A' <= c && c <= 'Z' then chr (code c + 32) else c]
val uppercase_ascii : char -> char
  [@@model fun c -> if 'a' <= c && c <= 'z' then chr (code c - 32) else c]
val compare : char -> char -> int [@@model fun a b -> code a - code b]
val equal : char -> char -> bool [@@same ( = )]
