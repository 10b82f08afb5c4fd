(* Float matrices: products, and elimination with pivoting. *)
let build n f = Array.init n (fun i -> Array.init n (fun j -> f i j))

let multiply a b =
  let n = Array.length a in
  let c = Array.make_matrix n n 0. in
  for i = 0 to n - 1 do
    for j = 0 to n - 1 do
      let sum = ref 0. in
      for k = 0 to n - 1 do sum := !sum +. (a.(i).(k) *. b.(k).(j)) done;
      c.(i).(j) <- !sum
    done
  done;
  c

let log_determinant matrix =
  let a = Array.map Array.copy matrix and n = Array.length matrix in
  let total = ref 0. in
  for k = 0 to n - 1 do
    let pivot = ref k in
    for i = k + 1 to n - 1 do
      if abs_float a.(i).(k) > abs_float a.(!pivot).(k) then pivot := i
    done;
    let row = a.(!pivot) in
    a.(!pivot) <- a.(k);
    a.(k) <- row;
    total := !total +. log (abs_float row.(k));
    for i = k + 1 to n - 1 do
      let other = a.(i) in
      let factor = other.(k) /. row.(k) in
      for j = k to n - 1 do other.(j) <- other.(j) -. (factor *. row.(j)) done
    done
  done;
  !total

let () =
  let total = ref 0. in
  for round = 1 to read_int () do
    let a = build 120 (fun i j -> if i = j then 3. else float (((i * 7) + (j * j) + round) mod 13) /. 100.) in
    total := !total +. log_determinant (multiply a a)
  done;
  Printf.printf "%.6f\n" !total
