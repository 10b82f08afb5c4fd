(* The product of matrices that are arrays of rows, in the textbook's order. *)
let multiply a b c =
  for i = 0 to Array.length a - 1 do
    for j = 0 to Array.length b.(0) - 1 do
      c.(i).(j) <- 0.;
      for k = 0 to Array.length b - 1 do c.(i).(j) <- c.(i).(j) +. a.(i).(k) *. b.(k).(j) done
    done
  done

let () =
  let n = 300 in
  let matrix m = Array.init n (fun i -> Array.init n (fun j -> float ((i + j) mod m))) in
  let a = matrix 7 and b = matrix 5 and c = matrix 1 and sum = ref 0. in
  for round = 1 to read_int () do multiply a b c; sum := !sum +. c.(round).(round) done;
  Printf.printf "%d\n" (truncate !sum)
