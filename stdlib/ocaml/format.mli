type formatter

val std_formatter : formatter
val err_formatter : formatter
external printf : ('a, formatter, unit) format -> 'a = "%%format"
external eprintf : ('a, formatter, unit) format -> 'a = "%%format"
external fprintf : formatter -> ('a, formatter, unit) format -> 'a = "%%format"
external sprintf : ('a, unit, string) format -> 'a = "%%format"
external asprintf : ('a, formatter, unit, string) format4 -> 'a = "%%format"
val pp_print_string : formatter -> string -> unit
val print_string : string -> unit
val pp_print_int : formatter -> int -> unit
val print_int : int -> unit
val pp_print_float : formatter -> float -> unit
val print_float : float -> unit
val pp_print_char : formatter -> char -> unit
val print_char : char -> unit
val pp_print_bool : formatter -> bool -> unit
val print_bool : bool -> unit
val pp_print_space : formatter -> unit -> unit
val pp_print_cut : formatter -> unit -> unit
val pp_print_newline : formatter -> unit -> unit
val pp_print_flush : formatter -> unit -> unit
