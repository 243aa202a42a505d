type _ expr =
  | Int : int -> int expr
  | Text : string -> string expr
  | Length : string expr -> int expr
  | Div : int expr * int expr -> int expr
  | Less : int expr * int expr -> bool expr
  | At : string expr * int expr -> char expr
  | If : bool expr * 'a expr * 'a expr -> 'a expr

let rec eval : type a. a expr -> a = function
  | Int n -> n
  | Text s -> s
  | Length e -> String.length (eval e)
  | Div (a, b) ->
      let d = eval b in
      if d = 0 then failwith "zero divisor" else eval a / d
  | Less (a, b) -> eval a < eval b
  | At (e, index) ->
      let s = eval e and i = eval index in
      if i < 0 || i >= String.length s then '?' else s.[i]
  | If (c, yes, no) -> if eval c then eval yes else eval no

let () =
  let text = Text (read_line ()) in
  let k = Int (read_int ()) in
  let index = If (Less (Int 0, k), Div (Length text, k), Int 0) in
  Printf.printf "%c\n" (eval (At (text, index)))
