(* Int32 arithmetic extends its sign once, at the end, and its two shifts are one rotation.
   shape: rotations=1 extensions=1
   expect exit 42
*)
let unknown n = n + int_of_float (Sys.time () *. 0.)
let rotate x n = Int32.logor (Int32.shift_left x n) (Int32.shift_right_logical x (32 - n))
let answer = Int32.to_int (Int32.add (rotate (Int32.mul (Int32.of_int (unknown 0x1234567)) 77l) 13) 5l)
let () = exit (42 + Bool.to_int (answer <> 2080336632))
