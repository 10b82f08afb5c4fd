(* Records of floats: a fast Fourier transform, and the Mandelbrot set. *)
type complex = { re : float; im : float }

let add a b = { re = a.re +. b.re; im = a.im +. b.im }
let sub a b = { re = a.re -. b.re; im = a.im -. b.im }
let mul a b = { re = (a.re *. b.re) -. (a.im *. b.im); im = (a.re *. b.im) +. (a.im *. b.re) }
let norm a = (a.re *. a.re) +. (a.im *. a.im)

let rec transform signal =
  let n = Array.length signal in
  if n = 1 then signal
  else begin
    let half offset = transform (Array.init (n / 2) (fun i -> signal.((2 * i) + offset))) in
    let even = half 0 and odd = half 1 and angle = -2. *. Float.pi /. float n in
    let turn = { re = cos angle; im = sin angle } and phase = ref { re = 1.; im = 0. } in
    let result = Array.make n signal.(0) in
    for k = 0 to (n / 2) - 1 do
      let t = mul !phase odd.(k) in
      result.(k) <- add even.(k) t;
      result.(k + (n / 2)) <- sub even.(k) t;
      phase := mul !phase turn
    done;
    result
  end

let escape c =
  let rec go z n = if n = 100 || norm z > 4. then n else go (add (mul z z) c) (n + 1) in
  go c 0

let () =
  let energy = ref 0. and steps = ref 0 in
  for round = 1 to read_int () do
    let signal = Array.init 4096 (fun i -> { re = float (i * round mod 17) /. 17.; im = 0. }) in
    energy := Array.fold_left (fun total z -> total +. sqrt (norm z)) !energy (transform signal);
    for i = 0 to 9_999 do
      steps := !steps + escape { re = (float (i mod 100) /. 40.) -. 2.; im = float (i / 100) /. float (80 + round) }
    done
  done;
  Printf.printf "%.3f %d\n" !energy !steps
