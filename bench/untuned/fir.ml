(* A filter of 32 taps over a signal of floats. *)
let filter taps signal out =
  for i = 0 to Array.length out - 1 do
    let sum = ref 0. in
    for t = 0 to Array.length taps - 1 do sum := !sum +. taps.(t) *. signal.(i + t) done;
    out.(i) <- !sum
  done

let () =
  let size = 200_000 in
  let taps = Array.init 32 (fun t -> float (t * (31 - t))) and out = Array.make size 0. and sum = ref 0. in
  let signal = Array.init (size + 31) (fun i -> float (i * i mod 101)) in
  for round = 1 to read_int () do signal.(round) <- float round; filter taps signal out; sum := !sum +. out.(round) done;
  Printf.printf "%d\n" (truncate !sum)
