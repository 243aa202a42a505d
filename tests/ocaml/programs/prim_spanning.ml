type vertex = { mutable cost : int; mutable via : int; mutable taken : bool }

let cheapest vs =
  let best = ref None in
  Array.iteri
    (fun i v ->
      if not v.taken then
        match !best with
        | Some b when vs.(b).cost <= v.cost -> ()
        | _ -> best := Some i)
    vs;
  !best

let prim weight =
  let vs = Array.map (fun cost -> { cost; via = 0; taken = false }) weight.(0) in
  vs.(0).taken <- true;
  let rec grow edges =
    match cheapest vs with
    | None -> List.rev edges
    | Some u ->
        vs.(u).taken <- true;
        Array.iteri
          (fun i v ->
            if (not v.taken) && weight.(u).(i) < v.cost then begin
              v.cost <- weight.(u).(i);
              v.via <- u
            end)
          vs;
        grow ((vs.(u).via, u) :: edges)
  in
  grow []

let () =
  let n = read_int () in
  if n < 1 || n > 500 then failwith "bad size";
  let weight = Array.init n (fun _ -> Array.init n (fun _ -> read_int ())) in
  List.iter (fun (a, b) -> Printf.printf "%d-%d (%d)\n" a b weight.(a).(b)) (prim weight)
