exception Error of string

let eval tokens =
  let stack = Array.make 32 0 and sp = ref 0 in
  let push v =
    if !sp >= Array.length stack then raise (Error "stack overflow");
    stack.(!sp) <- v;
    incr sp
  in
  let pop () =
    if !sp = 0 then raise (Error "stack underflow");
    decr sp;
    stack.(!sp)
  in
  let binary f =
    let b = pop () in
    let a = pop () in
    push (f a b)
  in
  List.iter
    (function
      | "" -> ()
      | "+" -> binary ( + )
      | "-" -> binary ( - )
      | "*" -> binary ( * )
      | "/" -> binary (fun a b -> if b = 0 then raise (Error "zero divisor") else a / b)
      | t -> push (try int_of_string t with Failure _ -> raise (Error ("bad token " ^ t))))
    tokens;
  pop ()

let () =
  try Printf.printf "%d\n" (eval (String.split_on_char ' ' (read_line ())))
  with Error msg -> print_endline msg
