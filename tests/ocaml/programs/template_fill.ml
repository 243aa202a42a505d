exception Bad_template of string

let lookup args key =
  match int_of_string_opt key with
  | Some k when k >= 0 && k < Array.length args -> args.(k)
  | _ -> raise (Bad_template ("no argument " ^ key))

let render template subst =
  let n = String.length template in
  let buf = Buffer.create n in
  let i = ref 0 in
  while !i < n do
    if template.[!i] <> '{' then Buffer.add_char buf template.[!i]
    else begin
      let close =
        try String.index_from template !i '}'
        with Not_found -> raise (Bad_template "unclosed brace")
      in
      Buffer.add_string buf (subst (String.sub template (!i + 1) (close - !i - 1)));
      i := close
    end;
    incr i
  done;
  Buffer.contents buf

let () =
  let template = read_line () in
  let n = read_int () in
  if n < 0 || n > 100 then failwith "bad argument count";
  let args = Array.init n (fun _ -> read_line ()) in
  match render template (lookup args) with
  | text -> print_endline text
  | exception Bad_template why -> print_endline ("error: " ^ why)
