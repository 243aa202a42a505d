(* The names that every OCaml file starts with. docs/ocaml.md explains the attributes. *)

type 'a ref = { mutable contents : 'a }
type in_channel
type out_channel
type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4
type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan
type open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl
  | Open_binary | Open_text | Open_nonblock

exception Exit
exception Not_found
exception Failure of string
exception Invalid_argument of string
exception Division_by_zero
exception End_of_file
exception Sys_error of string
exception Sys_blocked_io
exception Stack_overflow
exception Out_of_memory
exception Match_failure of (string * int * int)
exception Assert_failure of (string * int * int)
exception Undefined_recursive_module of (string * int * int)

external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise_notrace"
val failwith : string -> 'a [@@model fun message -> raise (Failure message)]
val invalid_arg : string -> 'a [@@model fun message -> raise (Invalid_argument message)]
external exit : int -> 'a = "%%halt"
val at_exit : (unit -> unit) -> unit [@@unknown]

external ( = ) : 'a -> 'a -> bool = "%equal"
external ( <> ) : 'a -> 'a -> bool = "%notequal"
external ( < ) : 'a -> 'a -> bool = "%lessthan"
external ( > ) : 'a -> 'a -> bool = "%greaterthan"
external ( <= ) : 'a -> 'a -> bool = "%lessequal"
external ( >= ) : 'a -> 'a -> bool = "%greaterequal"
external ( == ) : 'a -> 'a -> bool = "%eq"
external ( != ) : 'a -> 'a -> bool = "%noteq"
external compare : 'a -> 'a -> int = "%compare"
external min : 'a -> 'a -> 'a = "%%min"
external max : 'a -> 'a -> 'a = "%%max"

external not : bool -> bool = "%boolnot"
external ( && ) : bool -> bool -> bool = "%sequand"
external ( & ) : bool -> bool -> bool = "%sequand"
external ( || ) : bool -> bool -> bool = "%sequor"
external ( or ) : bool -> bool -> bool = "%sequor"

external ( ~- ) : int -> int = "%negint"
external ( ~+ ) : int -> int = "%identity"
external ( + ) : int -> int -> int = "%addint"
external ( - ) : int -> int -> int = "%subint"
external ( * ) : int -> int -> int = "%mulint"
external ( / ) : int -> int -> int = "%divint" [@@requires fun _ d -> d <> 0]
external ( mod ) : int -> int -> int = "%modint" [@@requires fun _ d -> d <> 0]
external succ : int -> int = "%succint" [@@model fun n -> n + 1]
external pred : int -> int = "%predint" [@@model fun n -> n - 1]
val abs : int -> int [@@model fun n -> max n (-n)] [@@ensures fun _ r -> 0 <= r]
external ( land ) : int -> int -> int = "%andint"
external ( lor ) : int -> int -> int = "%orint"
external ( lxor ) : int -> int -> int = "%xorint"
val lnot : int -> int [@@model fun n -> -n - 1]
external ( lsl ) : int -> int -> int = "%lslint"
external ( lsr ) : int -> int -> int = "%lsrint"
external ( asr ) : int -> int -> int = "%asrint"

external ( |> ) : 'a -> ('a -> 'b) -> 'b = "%revapply" [@@model fun x f -> f x]
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "%apply" [@@model fun f x -> f x]
external ignore : 'a -> unit = "%ignore" [@@model fun _ -> ()]
val fst : 'a * 'b -> 'a [@@model fun (a, _) -> a]
val snd : 'a * 'b -> 'b [@@model fun (_, b) -> b]

val ref : 'a -> 'a ref [@@model fun contents -> { contents }]
val ( ! ) : 'a ref -> 'a [@@model fun cell -> cell.contents]
val ( := ) : 'a ref -> 'a -> unit [@@model fun cell x -> cell.contents <- x]
external incr : int ref -> unit = "%incr" [@@model fun cell -> cell.contents <- cell.contents + 1]
external decr : int ref -> unit = "%decr" [@@model fun cell -> cell.contents <- cell.contents - 1]

(* What the signatures are written with. *)
module Model' : sig
  external length : 'a -> int = "%%length"
  external assume : bool -> unit = "%%assume"
  external blank : int -> 'a array = "%%blank"
  external set : 'a array -> int -> 'a -> unit = "%%set"
  external element : 'a list -> 'a = "%%element"
  external largest : int -> int = "%%largest"
  external same : 'a -> 'b = "%identity"
  val listed : 'a array -> 'a list [@@ensures fun a r -> length r = length a]
  external is_written : 'a list -> bool = "%%written"
  val some : ('a -> bool) -> 'a list -> bool [@@ensures fun _ l r -> not r || 0 < length l]
  val between : int -> int -> int [@@ensures fun low high r -> low <= r && r <= high]
  external check : bool -> unit = "%%check" [@@requires fun holds -> holds]
  external ghost : 'a -> int -> int = "%%ghost"
  val unknown : 'a -> 'b [@@unknown]
  external unknown_number : unit -> int = "%%number"
  external every : bool -> string -> (char -> bool) -> unit = "%%every"
  val passes : (char -> bool) -> string -> bool [@@ensures fun _ s r -> r || 0 < length s]
  val any : unit -> bool
  val index : 'a -> int -> bool [@@model fun a i -> 0 <= i && i < length a]
  val slice : 'a -> int -> int -> bool
    [@@model fun a start count -> 0 <= start && 0 <= count && start + count <= length a]
  val tabulate : int -> (int -> 'a) -> 'a array
    [@@model fun n f -> let a = blank n in for i = 0 to n - 1 do set a i (f i) done; a]
end
open Model'

val max_int : int [@@model largest 0x3FFF_FFFF]
val min_int : int [@@model -max_int - 1]
val ( @ ) : 'a list -> 'a list -> 'a list [@@ensures fun a b r -> length r = length a + length b]
val ( ^ ) : string -> string -> string [@@ensures fun a b r -> length r = length a + length b]
val ( ^^ ) :
  ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('f, 'b, 'c, 'e, 'g, 'h) format6 ->
  ('a, 'b, 'c, 'd, 'g, 'h) format6
val int_of_char : char -> int [@@model fun c -> same c] [@@ensures fun _ r -> 0 <= r && r <= 255]
val char_of_int : int -> char [@@requires fun n -> 0 <= n && n <= 255] [@@model fun n -> same n]
val string_of_int : int -> string [@@ensures fun _ r -> 1 <= length r && length r <= 20]
val string_of_float : float -> string [@@ensures fun _ r -> 1 <= length r]
val string_of_bool : bool -> string [@@ensures fun _ r -> 4 <= length r && length r <= 5]
val string_of_format : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> string
external format_of_string : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6
  = "%identity"
val int_of_string : string -> int
val int_of_string_opt : string -> int option
val float_of_string : string -> float
val float_of_string_opt : string -> float option
val bool_of_string : string -> bool
val bool_of_string_opt : string -> bool option

val ( +. ) : float -> float -> float
val ( -. ) : float -> float -> float
val ( *. ) : float -> float -> float
val ( /. ) : float -> float -> float
val ( ** ) : float -> float -> float
val atan2 : float -> float -> float
val hypot : float -> float -> float
val copysign : float -> float -> float
val mod_float : float -> float -> float
val ( ~-. ) : float -> float
val ( ~+. ) : float -> float
val sqrt : float -> float
val exp : float -> float
val log : float -> float
val log10 : float -> float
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
val acosh : float -> float
val asinh : float -> float
val atanh : float -> float
val ceil : float -> float
val floor : float -> float
val abs_float : float -> float
val infinity : float
val neg_infinity : float
val nan : float
val max_float : float
val min_float : float
val epsilon_float : float
val float : int -> float
val float_of_int : int -> float
val truncate : float -> int
val int_of_float : float -> int
val frexp : float -> float * int
val ldexp : float -> int -> float
val modf : float -> float * float
val classify_float : float -> fpclass

val stdin : in_channel
val stdout : out_channel
val stderr : out_channel
val print_char : char -> unit
val prerr_char : char -> unit
val print_string : string -> unit
val prerr_string : string -> unit
val print_bytes : bytes -> unit
val prerr_bytes : bytes -> unit
val print_int : int -> unit
val prerr_int : int -> unit
val print_float : float -> unit
val prerr_float : float -> unit
val print_endline : string -> unit
val prerr_endline : string -> unit
val print_newline : unit -> unit
val prerr_newline : unit -> unit
val flush_all : unit -> unit
val read_line : unit -> string
val read_int : unit -> int
val read_int_opt : unit -> int option
val read_float : unit -> float
val read_float_opt : unit -> float option
val open_out : string -> out_channel
val open_out_bin : string -> out_channel
val open_in : string -> in_channel
val open_in_bin : string -> in_channel
val open_out_gen : open_flag list -> int -> string -> out_channel
val open_in_gen : open_flag list -> int -> string -> in_channel
val flush : out_channel -> unit
val close_out : out_channel -> unit
val close_out_noerr : out_channel -> unit
val close_in : in_channel -> unit
val close_in_noerr : in_channel -> unit
val output_char : out_channel -> char -> unit
val output_string : out_channel -> string -> unit
val output_bytes : out_channel -> bytes -> unit
val output_byte : out_channel -> int -> unit
val output_binary_int : out_channel -> int -> unit
val seek_out : out_channel -> int -> unit
val output_value : out_channel -> 'a -> unit
val pos_out : out_channel -> int
val out_channel_length : out_channel -> int
val set_binary_mode_out : out_channel -> bool -> unit
val set_binary_mode_in : in_channel -> bool -> unit
val input_char : in_channel -> char
val input_line : in_channel -> string
val input_binary_int : in_channel -> int
val input_value : in_channel -> 'a
val seek_in : in_channel -> int -> unit
val pos_in : in_channel -> int [@@ensures fun _ r -> 0 <= r]
val in_channel_length : in_channel -> int [@@ensures fun _ r -> 0 <= r]
val input_byte : in_channel -> int [@@ensures fun _ r -> 0 <= r && r <= 255]
val output : out_channel -> bytes -> int -> int -> unit [@@requires fun _ b i n -> slice b i n]
val output_substring : out_channel -> string -> int -> int -> unit
  [@@requires fun _ s i n -> slice s i n]
val input : in_channel -> bytes -> int -> int -> int [@@writes 2]
  [@@requires fun _ b i n -> slice b i n] [@@ensures fun _ _ _ n r -> 0 <= r && r <= n]
val really_input : in_channel -> bytes -> int -> int -> unit [@@writes 2]
  [@@requires fun _ b i n -> slice b i n]
val really_input_string : in_channel -> int -> string
  [@@requires fun _ n -> 0 <= n] [@@ensures fun _ n r -> length r = n]

val valid_float_lexem : string -> string
val do_at_exit : unit -> unit [@@unknown]
val unsafe_really_input : in_channel -> bytes -> int -> int -> unit [@@same really_input]
val __LOC__ : string
val __FILE__ : string
val __MODULE__ : string
val __FUNCTION__ : string
val __LINE__ : int
val __POS__ : string * int * int * int
