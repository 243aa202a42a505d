external printf : ('a, out_channel, unit) format -> 'a = "%%format"
external eprintf : ('a, out_channel, unit) format -> 'a = "%%format"
external fprintf : out_channel -> ('a, out_channel, unit) format -> 'a = "%%format"
external ifprintf : 'b -> ('a, 'b, 'c, unit) format4 -> 'a = "%%format"
external sprintf : ('a, unit, string) format -> 'a = "%%format"
val bprintf : Buffer.t -> ('a, Buffer.t, unit) format -> 'a [@@unknown]
val ksprintf : (string -> 'd) -> ('b, unit, string, 'd) format4 -> 'b [@@unknown]
val kfprintf : (out_channel -> 'd) -> out_channel -> ('a, out_channel, unit, 'd) format4 -> 'a
  [@@unknown]
