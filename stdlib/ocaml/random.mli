val init : int -> unit
val self_init : unit -> unit
val bits : unit -> int [@@ensures fun _ r -> 0 <= r && r < 0x4000_0000]
val int : int -> int [@@requires fun n -> 1 <= n] [@@ensures fun n r -> 0 <= r && r < n]
val full_int : int -> int [@@same int]
val float : float -> float
val bool : unit -> bool
val int32 : int32 -> int32 [@@requires fun n -> 1 <= Model'.same n]
val int64 : int64 -> int64 [@@requires fun n -> 1 <= Model'.same n]

module State : sig
  type t
  val make : int array -> t
  val make_self_init : unit -> t
  val copy : t -> t
  val bits : t -> int [@@ensures fun _ r -> 0 <= r && r < 0x4000_0000]
  val int : t -> int -> int [@@requires fun _ n -> 1 <= n] [@@ensures fun _ n r -> 0 <= r && r < n]
  val full_int : t -> int -> int [@@same int]
  val float : t -> float -> float
  val bool : t -> bool
  val int32 : t -> int32 -> int32 [@@requires fun _ n -> 1 <= Model'.same n]
  val int64 : t -> int64 -> int64 [@@requires fun _ n -> 1 <= Model'.same n]
end

val get_state : unit -> State.t
val set_state : State.t -> unit
