(* Heat spreading over a plate, which is an array of rows. *)
let step source target side =
  for y = 1 to side - 2 do
    for x = 1 to side - 2 do
      target.(y).(x) <- 0.25 *. (source.(y - 1).(x) +. source.(y + 1).(x) +. source.(y).(x - 1) +. source.(y).(x + 1))
    done
  done

let () =
  let side = 200 in
  let plate () = Array.init side (fun y -> Array.init side (fun x -> float ((x * y) land 255))) in
  let a = plate () and b = plate () in
  for _ = 1 to read_int () do step a b side; step b a side done;
  Printf.printf "%d\n" (truncate (a.(100).(100) *. 1e6))
