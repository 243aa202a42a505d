module type OrderedType = sig
  type t
  val compare : t -> t -> int
end

module Make (Element : OrderedType) : sig
  type elt = Element.t
  type t
  val empty : t
  val is_empty : t -> bool
  val mem : elt -> t -> bool
  val add : elt -> t -> t
  val remove : elt -> t -> t
  val singleton : elt -> t
  val union : t -> t -> t
  val inter : t -> t -> t
  val diff : t -> t -> t
  val equal : t -> t -> bool
  val subset : t -> t -> bool
  val iter : (elt -> unit) -> t -> unit
  val fold : (elt -> 'a -> 'a) -> t -> 'a -> 'a
  val for_all : (elt -> bool) -> t -> bool
  val exists : (elt -> bool) -> t -> bool
  val filter : (elt -> bool) -> t -> t
  val cardinal : t -> int [@@ensures fun _ r -> 0 <= r]
  val elements : t -> elt list
  val min_elt : t -> elt
  val max_elt : t -> elt
  val choose : t -> elt
  val min_elt_opt : t -> elt option
  val max_elt_opt : t -> elt option
  val choose_opt : t -> elt option
  val of_list : elt list -> t
end
