exception Finally_raised of exn

external id : 'a -> 'a = "%identity"
val const : 'a -> 'b -> 'a [@@model fun x _ -> x]
val flip : ('a -> 'b -> 'c) -> 'b -> 'a -> 'c [@@model fun f b a -> f a b]
val compose : ('b -> 'c) -> ('a -> 'b) -> 'a -> 'c [@@model fun f g x -> f (g x)]
val negate : ('a -> bool) -> 'a -> bool [@@model fun p x -> not (p x)]
val protect : finally:(unit -> unit) -> (unit -> 'a) -> 'a
  [@@model fun finally work ->
    match work () with r -> finally (); r | exception e -> finally (); raise e]
