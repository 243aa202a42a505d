open Model'

type t = bytes

external length : bytes -> int = "%bytes_length"
external get : bytes -> int -> char = "%bytes_safe_get" [@@requires fun s i -> index s i]
external unsafe_get : bytes -> int -> char = "%bytes_unsafe_get" [@@same get]
external set : bytes -> int -> char -> unit = "%bytes_safe_set" "%string_safe_set"
  [@@requires fun b i _ -> index b i]
external unsafe_set : bytes -> int -> char -> unit = "%bytes_unsafe_set" "%string_unsafe_set"
  [@@same set]
external create : int -> bytes = "caml_create_bytes" "caml_create_string"
  [@@requires fun n -> 0 <= n] [@@ensures fun n r -> length r = n]
external unsafe_to_string : bytes -> string = "%bytes_to_string"
external unsafe_of_string : string -> bytes = "%bytes_of_string"
val of_string : string -> bytes [@@ensures fun s r -> length r = Model'.length s]
val to_string : bytes -> string [@@ensures fun b r -> Model'.length r = length b]
val sub_string : bytes -> int -> int -> string
  [@@requires fun b i n -> slice b i n] [@@ensures fun _ _ n r -> Model'.length r = n]
val extend : bytes -> int -> int -> bytes
  [@@requires fun b left right -> 0 <= length b + left + right]
  [@@ensures fun b left right r -> length r = length b + left + right]
external fill : bytes -> int -> int -> char -> unit = "caml_fill_bytes" "caml_fill_string"
  [@@writes 1] [@@requires fun b i n _ -> slice b i n]
external blit : bytes -> int -> bytes -> int -> int -> unit = "caml_blit_bytes" [@@writes 3]
  [@@requires fun a i b j n -> slice a i n && slice b j n]
external blit_string : string -> int -> bytes -> int -> int -> unit = "caml_blit_string"
  [@@writes 3] [@@requires fun a i b j n -> slice a i n && slice b j n]
val unsafe_fill : bytes -> int -> int -> char -> unit [@@same fill]
val unsafe_blit : bytes -> int -> bytes -> int -> int -> unit [@@same blit]
val unsafe_blit_string : string -> int -> bytes -> int -> int -> unit [@@same blit_string]
val copy : bytes -> bytes [@@ensures fun b r -> length r = length b]
val empty : bytes [@@ensures fun r -> length r = 0]
val make : int -> char -> bytes [@@requires fun n _ -> 0 <= n] [@@ensures fun n _ r -> length r = n]
val init : int -> (int -> char) -> bytes [@@requires fun n _ -> 0 <= n]
  [@@model fun n f -> for i = 0 to n - 1 do ignore (f i) done; make n ' ']
val sub : bytes -> int -> int -> bytes
  [@@requires fun s i n -> slice s i n] [@@ensures fun _ _ n r -> length r = n]
val concat : bytes -> bytes list -> bytes
val cat : bytes -> bytes -> bytes [@@ensures fun a b r -> length r = length a + length b]
val equal : bytes -> bytes -> bool [@@model fun a b -> ignore (length a); a = b]
val compare : bytes -> bytes -> int [@@ensures fun a b r -> r <> 0 || length a = length b]
val starts_with : prefix:bytes -> bytes -> bool [@@ensures fun p s r -> not r || length p <= length s]
val ends_with : suffix:bytes -> bytes -> bool [@@same starts_with]
val split_on_char : char -> bytes -> bytes list [@@ensures fun _ _ r -> 1 <= Model'.length r]
val trim : bytes -> bytes [@@ensures fun s r -> length r <= length s]
val escaped : bytes -> bytes [@@ensures fun s r -> length s <= length r]
val uppercase_ascii : bytes -> bytes [@@ensures fun s r -> length r = length s]
val lowercase_ascii : bytes -> bytes [@@same uppercase_ascii]
val capitalize_ascii : bytes -> bytes [@@same uppercase_ascii]
val uncapitalize_ascii : bytes -> bytes [@@same uppercase_ascii]

val iteri : (int -> char -> unit) -> bytes -> unit
  [@@model fun f s -> for i = 0 to length s - 1 do f i (get s i) done]
val iter : (char -> unit) -> bytes -> unit [@@model fun f s -> iteri (fun _ c -> f c) s]
val mapi : (int -> char -> char) -> bytes -> bytes
  [@@model fun f s -> init (length s) (fun i -> f i (get s i))]
val map : (char -> char) -> bytes -> bytes [@@model fun f s -> mapi (fun _ c -> f c) s]
val fold_left : ('a -> char -> 'a) -> 'a -> bytes -> 'a
  [@@model fun f start s -> let acc = ref start in iter (fun c -> acc := f !acc c) s; !acc]
val fold_right : (char -> 'a -> 'a) -> bytes -> 'a -> 'a
  [@@model fun f s start ->
    let acc = ref start in
    for i = length s - 1 downto 0 do acc := f (get s i) !acc done; !acc]
val for_all : (char -> bool) -> bytes -> bool [@@ensures fun _ s r -> r || 0 < length s]
val exists : (char -> bool) -> bytes -> bool [@@ensures fun _ s r -> not r || 0 < length s]

val contains : bytes -> char -> bool [@@ensures fun s _ r -> not r || 0 < length s]
val contains_from : bytes -> int -> char -> bool [@@requires fun s i _ -> slice s i 0]
  [@@ensures fun s i _ r -> not r || i < length s]
val rcontains_from : bytes -> int -> char -> bool [@@requires fun s i _ -> index s i]
val index_from : bytes -> int -> char -> int [@@requires fun s i _ -> slice s i 0]
  [@@ensures fun s i _ r -> i <= r && r < length s] [@@model fun s i _ -> between i (length s - 1)]
val rindex_from : bytes -> int -> char -> int [@@requires fun s i _ -> -1 <= i && i < length s]
  [@@ensures fun _ i _ r -> 0 <= r && r <= i] [@@model fun _ i _ -> between 0 i]
val index_from_opt : bytes -> int -> char -> int option [@@requires fun s i _ -> slice s i 0]
  [@@model fun s i c -> if any () then Some (index_from s i c) else None]
val rindex_from_opt : bytes -> int -> char -> int option
  [@@requires fun s i _ -> -1 <= i && i < length s]
  [@@model fun s i c -> if any () then Some (rindex_from s i c) else None]
val index_opt : bytes -> char -> int option [@@model fun s c -> index_from_opt s 0 c]
val rindex_opt : bytes -> char -> int option [@@model fun s c -> rindex_from_opt s (length s - 1) c]
val rindex : bytes -> char -> int [@@model fun s c -> rindex_from s (length s - 1) c]
val to_seq : bytes -> char Seq.t
val to_seqi : bytes -> (int * char) Seq.t
  [@@model fun s -> List.to_seq (listed (tabulate (length s) (fun i -> (i, get s i))))]
val of_seq : char Seq.t -> bytes

val get_uint8 : bytes -> int -> int
  [@@requires fun s i -> slice s i 1] [@@ensures fun _ _ r -> 0 <= r && r <= 255]
val set_uint8 : bytes -> int -> int -> unit
  [@@writes 1] [@@requires fun b i _ -> slice b i 1]
val get_int8 : bytes -> int -> int
  [@@requires fun s i -> slice s i 1] [@@ensures fun _ _ r -> -128 <= r && r <= 127]
val set_int8 : bytes -> int -> int -> unit
  [@@writes 1] [@@requires fun b i _ -> slice b i 1]
external get_uint16_ne : bytes -> int -> int = "%caml_bytes_get16" "%caml_bytes_get16u"
  [@@requires fun s i -> slice s i 2] [@@ensures fun _ _ r -> 0 <= r && r <= 65535]
val get_uint16_le : bytes -> int -> int [@@same get_uint16_ne]
val get_uint16_be : bytes -> int -> int [@@same get_uint16_ne]
val set_uint16_ne : bytes -> int -> int -> unit
  [@@writes 1] [@@requires fun b i _ -> slice b i 2]
val set_uint16_le : bytes -> int -> int -> unit [@@same set_uint16_ne]
val set_uint16_be : bytes -> int -> int -> unit [@@same set_uint16_ne]
val get_int16_ne : bytes -> int -> int
  [@@requires fun s i -> slice s i 2] [@@ensures fun _ _ r -> -32768 <= r && r <= 32767]
val get_int16_le : bytes -> int -> int [@@same get_int16_ne]
val get_int16_be : bytes -> int -> int [@@same get_int16_ne]
external set_int16_ne : bytes -> int -> int -> unit = "%caml_bytes_set16" "%caml_bytes_set16u"
  [@@writes 1] [@@requires fun b i _ -> slice b i 2]
val set_int16_le : bytes -> int -> int -> unit [@@same set_int16_ne]
val set_int16_be : bytes -> int -> int -> unit [@@same set_int16_ne]
external get_int32_ne : bytes -> int -> int32 = "%caml_bytes_get32" "%caml_bytes_get32u"
  [@@requires fun s i -> slice s i 4]
val get_int32_le : bytes -> int -> int32 [@@same get_int32_ne]
val get_int32_be : bytes -> int -> int32 [@@same get_int32_ne]
external set_int32_ne : bytes -> int -> int32 -> unit = "%caml_bytes_set32" "%caml_bytes_set32u"
  [@@writes 1] [@@requires fun b i _ -> slice b i 4]
val set_int32_le : bytes -> int -> int32 -> unit [@@same set_int32_ne]
val set_int32_be : bytes -> int -> int32 -> unit [@@same set_int32_ne]
external get_int64_ne : bytes -> int -> int64 = "%caml_bytes_get64" "%caml_bytes_get64u"
  [@@requires fun s i -> slice s i 8]
val get_int64_le : bytes -> int -> int64 [@@same get_int64_ne]
val get_int64_be : bytes -> int -> int64 [@@same get_int64_ne]
external set_int64_ne : bytes -> int -> int64 -> unit = "%caml_bytes_set64" "%caml_bytes_set64u"
  [@@writes 1] [@@requires fun b i _ -> slice b i 8]
val set_int64_le : bytes -> int -> int64 -> unit [@@same set_int64_ne]
val set_int64_be : bytes -> int -> int64 -> unit [@@same set_int64_ne]

(* Last, since it hides the test of an index. *)
val index : bytes -> char -> int [@@model fun s c -> index_from s 0 c]
