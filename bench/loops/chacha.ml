(* ChaCha20's block function, on masked integers. *)
let mask = 0xFFFFFFFF
let rotate x n = (x lsl n lor (x lsr (32 - n))) land mask

let quarter x a b c d =
  x.(a) <- (x.(a) + x.(b)) land mask; x.(d) <- rotate (x.(d) lxor x.(a)) 16;
  x.(c) <- (x.(c) + x.(d)) land mask; x.(b) <- rotate (x.(b) lxor x.(c)) 12;
  x.(a) <- (x.(a) + x.(b)) land mask; x.(d) <- rotate (x.(d) lxor x.(a)) 8;
  x.(c) <- (x.(c) + x.(d)) land mask; x.(b) <- rotate (x.(b) lxor x.(c)) 7

let block state x =
  for i = 0 to 15 do x.(i) <- state.(i) done;
  for _ = 1 to 10 do
    quarter x 0 4 8 12; quarter x 1 5 9 13; quarter x 2 6 10 14; quarter x 3 7 11 15;
    quarter x 0 5 10 15; quarter x 1 6 11 12; quarter x 2 7 8 13; quarter x 3 4 9 14
  done;
  for i = 0 to 15 do x.(i) <- (x.(i) + state.(i)) land mask done

let () =
  let state = Array.init 16 (fun i -> (i + 1) * 0x9E3779B1 land mask) and x = Array.make 16 0 and sum = ref 0 in
  for round = 1 to read_int () do
    state.(12) <- round;
    block state x;
    sum := !sum lxor x.(round land 15)
  done;
  Printf.printf "%d\n" !sum
