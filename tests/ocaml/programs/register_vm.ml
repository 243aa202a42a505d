type instr = Set of int * int | Add of int * int | Jnz of int * int | Out of int
type machine = { regs : int array; code : instr array; mutable pc : int; mutable fuel : int }

let registers = 8

let below limit s =
  let k = int_of_string s in
  if k < 0 || k >= limit then failwith ("operand out of range: " ^ s);
  k

let parse ~size line =
  let reg = below registers in
  match String.split_on_char ' ' line with
  | [ "set"; r; v ] -> Set (reg r, int_of_string v)
  | [ "add"; a; b ] -> Add (reg a, reg b)
  | [ "jnz"; r; target ] -> Jnz (reg r, below size target)
  | [ "out"; r ] -> Out (reg r)
  | _ -> failwith ("bad instruction: " ^ line)

let step m =
  let instr = m.code.(m.pc) in
  m.pc <- m.pc + 1;
  m.fuel <- m.fuel - 1;
  match instr with
  | Set (r, v) -> m.regs.(r) <- v
  | Add (a, b) -> m.regs.(a) <- m.regs.(a) + m.regs.(b)
  | Jnz (r, target) -> if m.regs.(r) <> 0 then m.pc <- target
  | Out r -> Printf.printf "%d\n" m.regs.(r)

let () =
  let size = read_int () in
  if size < 0 || size > 4096 then failwith "bad program size";
  let code = Array.init size (fun _ -> parse ~size (read_line ())) in
  let m = { regs = Array.make registers 0; code; pc = 0; fuel = 100_000 } in
  while m.pc < size && m.fuel > 0 do step m done
