(* A formatter can run functions of the program, so all that prints is unknown. *)

type formatter

val std_formatter : formatter
val err_formatter : formatter
external sprintf : ('a, unit, string) format -> 'a = "%%format"
external asprintf : ('a, formatter, unit, string) format4 -> 'a = "%%format"
val printf : ('a, formatter, unit) format -> 'a [@@unknown]
val eprintf : ('a, formatter, unit) format -> 'a [@@unknown]
val fprintf : formatter -> ('a, formatter, unit) format -> 'a [@@unknown]
val pp_print_string : formatter -> string -> unit [@@unknown]
val print_string : string -> unit [@@unknown]
val pp_print_int : formatter -> int -> unit [@@unknown]
val print_int : int -> unit [@@unknown]
val pp_print_float : formatter -> float -> unit [@@unknown]
val print_float : float -> unit [@@unknown]
val pp_print_char : formatter -> char -> unit [@@unknown]
val print_char : char -> unit [@@unknown]
val pp_print_bool : formatter -> bool -> unit [@@unknown]
val print_bool : bool -> unit [@@unknown]
val pp_print_space : formatter -> unit -> unit [@@unknown]
val pp_print_cut : formatter -> unit -> unit [@@unknown]
val pp_print_newline : formatter -> unit -> unit [@@unknown]
val pp_print_flush : formatter -> unit -> unit [@@unknown]
