type ('a, 'b) t

val create : ?random:bool -> int -> ('a, 'b) t
val clear : ('a, 'b) t -> unit
val reset : ('a, 'b) t -> unit
val copy : ('a, 'b) t -> ('a, 'b) t
val add : ('a, 'b) t -> 'a -> 'b -> unit [@@writes 1]
val replace : ('a, 'b) t -> 'a -> 'b -> unit [@@writes 1]
val remove : ('a, 'b) t -> 'a -> unit
val find : ('a, 'b) t -> 'a -> 'b
val find_opt : ('a, 'b) t -> 'a -> 'b option
val find_all : ('a, 'b) t -> 'a -> 'b list
val mem : ('a, 'b) t -> 'a -> bool
val length : ('a, 'b) t -> int [@@ensures fun _ r -> 0 <= r]
val iter : ('a -> 'b -> unit) -> ('a, 'b) t -> unit
val fold : ('a -> 'b -> 'c -> 'c) -> ('a, 'b) t -> 'c -> 'c
val filter_map_inplace : ('a -> 'b -> 'b option) -> ('a, 'b) t -> unit [@@writes 2]
val to_seq : ('a, 'b) t -> ('a * 'b) Seq.t
val to_seq_keys : ('a, 'b) t -> 'a Seq.t
val to_seq_values : ('a, 'b) t -> 'b Seq.t
val of_seq : ('a * 'b) Seq.t -> ('a, 'b) t
val hash : 'a -> int [@@ensures fun _ r -> 0 <= r && r < 0x4000_0000]
val seeded_hash : int -> 'a -> int [@@ensures fun _ _ r -> 0 <= r && r < 0x4000_0000]

module type HashedType = sig
  type t
  val equal : t -> t -> bool
  val hash : t -> int
end

module Make (Key : HashedType) : sig
  type key = Key.t
  type 'b t
  val create : int -> 'b t
  val clear : 'b t -> unit
  val reset : 'b t -> unit
  val copy : 'b t -> 'b t
  val add : 'b t -> key -> 'b -> unit [@@writes 1]
  val replace : 'b t -> key -> 'b -> unit [@@writes 1]
  val remove : 'b t -> key -> unit
  val find : 'b t -> key -> 'b
  val find_opt : 'b t -> key -> 'b option
  val find_all : 'b t -> key -> 'b list
  val mem : 'b t -> key -> bool
  val length : 'b t -> int [@@ensures fun _ r -> 0 <= r]
  val iter : (key -> 'b -> unit) -> 'b t -> unit
  val fold : (key -> 'b -> 'c -> 'c) -> 'b t -> 'c -> 'c
  val filter_map_inplace : (key -> 'b -> 'b option) -> 'b t -> unit [@@writes 2]
  val to_seq : 'b t -> (key * 'b) Seq.t
  val to_seq_keys : 'b t -> key Seq.t
  val to_seq_values : 'b t -> 'b Seq.t
  val of_seq : (key * 'b) Seq.t -> 'b t
end
