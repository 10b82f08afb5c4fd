(* Conway's game, on a grid of ints with a dead border. *)
let side = 256

let step old next =
  for y = 1 to side - 2 do
    for x = 1 to side - 2 do
      let at = y * side + x in
      let near =
        old.(at - side - 1) + old.(at - side) + old.(at - side + 1) + old.(at - 1) + old.(at + 1)
        + old.(at + side - 1) + old.(at + side) + old.(at + side + 1) in
      next.(at) <- (if near lor old.(at) = 3 then 1 else 0)
    done
  done

let () =
  let a = Array.init (side * side) (fun i -> (i * i / 13 + i / 7) land 1) and b = Array.make (side * side) 0 in
  for _ = 1 to read_int () do step a b; step b a done;
  Printf.printf "%d\n" (Array.fold_left ( + ) 0 a)
