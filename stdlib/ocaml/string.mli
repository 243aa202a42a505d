open Model'

type t = string

external length : string -> int = "%string_length"
external get : string -> int -> char = "%string_safe_get" [@@requires fun s i -> index s i]
external unsafe_get : string -> int -> char = "%string_unsafe_get" [@@same get]
external set : bytes -> int -> char -> unit = "%string_safe_set" [@@requires fun b i _ -> index b i]
val of_bytes : bytes -> string [@@ensures fun b r -> length r = Model'.length b]
val to_bytes : string -> bytes [@@ensures fun s r -> Model'.length r = length s]
val blit : string -> int -> bytes -> int -> int -> unit [@@writes 3]
  [@@requires fun a i b j n -> slice a i n && slice b j n]
val hash : string -> int [@@ensures fun _ r -> 0 <= r]
val empty : string [@@ensures fun r -> length r = 0]
val make : int -> char -> string [@@requires fun n _ -> 0 <= n] [@@ensures fun n _ r -> length r = n]
val init : int -> (int -> char) -> string [@@requires fun n _ -> 0 <= n]
  [@@model fun n f -> for i = 0 to n - 1 do ignore (f i) done; make n ' ']
val sub : string -> int -> int -> string
  [@@requires fun s i n -> slice s i n] [@@ensures fun _ _ n r -> length r = n]
val concat : string -> string list -> string
val cat : string -> string -> string [@@ensures fun a b r -> length r = length a + length b]
val equal : string -> string -> bool [@@model fun a b -> ignore (length a); a = b]
val compare : string -> string -> int [@@ensures fun a b r -> r <> 0 || length a = length b]
val starts_with : prefix:string -> string -> bool [@@ensures fun p s r -> not r || length p <= length s]
val ends_with : suffix:string -> string -> bool [@@same starts_with]
val split_on_char : char -> string -> string list [@@ensures fun _ _ r -> 1 <= Model'.length r]
val trim : string -> string [@@ensures fun s r -> length r <= length s]
val escaped : string -> string [@@ensures fun s r -> length s <= length r]
val uppercase_ascii : string -> string [@@ensures fun s r -> length r = length s]
val lowercase_ascii : string -> string [@@same uppercase_ascii]
val capitalize_ascii : string -> string [@@same uppercase_ascii]
val uncapitalize_ascii : string -> string [@@same uppercase_ascii]

val iteri : (int -> char -> unit) -> string -> unit
  [@@model fun f s -> for i = 0 to length s - 1 do f i (get s i) done]
val iter : (char -> unit) -> string -> unit [@@model fun f s -> iteri (fun _ c -> f c) s]
val mapi : (int -> char -> char) -> string -> string
  [@@model fun f s -> init (length s) (fun i -> f i (get s i))]
val map : (char -> char) -> string -> string [@@model fun f s -> mapi (fun _ c -> f c) s]
val fold_left : ('a -> char -> 'a) -> 'a -> string -> 'a
  [@@model fun f start s -> let acc = ref start in iter (fun c -> acc := f !acc c) s; !acc]
val fold_right : (char -> 'a -> 'a) -> string -> 'a -> 'a
  [@@model fun f s start ->
    let acc = ref start in
    for i = length s - 1 downto 0 do acc := f (get s i) !acc done; !acc]
val for_all : (char -> bool) -> string -> bool [@@ensures fun _ s r -> r || 0 < length s]
val exists : (char -> bool) -> string -> bool [@@ensures fun _ s r -> not r || 0 < length s]

val contains : string -> char -> bool [@@ensures fun s _ r -> not r || 0 < length s]
val contains_from : string -> int -> char -> bool [@@requires fun s i _ -> slice s i 0]
  [@@ensures fun s i _ r -> not r || i < length s]
val rcontains_from : string -> int -> char -> bool [@@requires fun s i _ -> index s i]
val index_from : string -> int -> char -> int [@@requires fun s i _ -> slice s i 0]
  [@@ensures fun s i _ r -> i <= r && r < length s]
  [@@model fun s i c -> let r = between i (length s - 1) in assume (get s r = c); r]
val rindex_from : string -> int -> char -> int [@@requires fun s i _ -> -1 <= i && i < length s]
  [@@ensures fun _ i _ r -> 0 <= r && r <= i]
  [@@model fun s i c -> let r = between 0 i in assume (get s r = c); r]
val index_from_opt : string -> int -> char -> int option [@@requires fun s i _ -> slice s i 0]
  [@@model fun s i c -> if any () then Some (index_from s i c) else None]
val rindex_from_opt : string -> int -> char -> int option
  [@@requires fun s i _ -> -1 <= i && i < length s]
  [@@model fun s i c -> if any () then Some (rindex_from s i c) else None]
val index_opt : string -> char -> int option [@@model fun s c -> index_from_opt s 0 c]
val rindex_opt : string -> char -> int option [@@model fun s c -> rindex_from_opt s (length s - 1) c]
val rindex : string -> char -> int [@@model fun s c -> rindex_from s (length s - 1) c]
val to_seq : string -> char Seq.t
val to_seqi : string -> (int * char) Seq.t
  [@@model fun s -> List.to_seq (listed (tabulate (length s) (fun i -> (i, get s i))))]
val of_seq : char Seq.t -> string

val get_uint8 : string -> int -> int
  [@@requires fun s i -> slice s i 1] [@@ensures fun _ _ r -> 0 <= r && r <= 255]
val get_int8 : string -> int -> int
  [@@requires fun s i -> slice s i 1] [@@ensures fun _ _ r -> -128 <= r && r <= 127]
external get_uint16_ne : string -> int -> int = "%caml_string_get16" "%caml_string_get16u"
  [@@requires fun s i -> slice s i 2] [@@ensures fun _ _ r -> 0 <= r && r <= 65535]
val get_uint16_le : string -> int -> int [@@same get_uint16_ne]
val get_uint16_be : string -> int -> int [@@same get_uint16_ne]
val get_int16_ne : string -> int -> int
  [@@requires fun s i -> slice s i 2] [@@ensures fun _ _ r -> -32768 <= r && r <= 32767]
val get_int16_le : string -> int -> int [@@same get_int16_ne]
val get_int16_be : string -> int -> int [@@same get_int16_ne]
external get_int32_ne : string -> int -> int32 = "%caml_string_get32" "%caml_string_get32u"
  [@@requires fun s i -> slice s i 4]
val get_int32_le : string -> int -> int32 [@@same get_int32_ne]
val get_int32_be : string -> int -> int32 [@@same get_int32_ne]
external get_int64_ne : string -> int -> int64 = "%caml_string_get64" "%caml_string_get64u"
  [@@requires fun s i -> slice s i 8]
val get_int64_le : string -> int -> int64 [@@same get_int64_ne]
val get_int64_be : string -> int -> int64 [@@same get_int64_ne]
val create : int -> bytes [@@same Bytes.create]

(* Last, since it hides the test of an index. *)
val index : string -> char -> int [@@model fun s c -> index_from s 0 c]
