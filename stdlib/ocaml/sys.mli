exception Break

val argv : string array [@@ensures fun r -> 1 <= Model'.length r]
val executable_name : string
val os_type : string
val ocaml_version : string
val unix : bool
val win32 : bool
val cygwin : bool
val big_endian : bool
val word_size : int [@@model 64]
val int_size : int [@@model 63]
val max_string_length : int [@@model Model'.largest 0xFF_FFFB]
val max_array_length : int [@@model Model'.largest 0x3F_FFFF]
val max_floatarray_length : int [@@model Model'.largest 0x1F_FFFF]
external opaque_identity : 'a -> 'a = "%opaque"
val time : unit -> float
val file_exists : string -> bool
val is_directory : string -> bool
val remove : string -> unit
val chdir : string -> unit
val rename : string -> string -> unit
val getenv : string -> string
val getenv_opt : string -> string option
val command : string -> int
val getcwd : unit -> string
val readdir : string -> string array
