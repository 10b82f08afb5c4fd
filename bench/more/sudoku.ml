(* Search over bit masks in arrays, leaving by an exception. *)
exception Solved

let puzzle = "..9748...7.........2.1.9.....7...24..64.1.59..98...3.....8.3.2.........6...2759.."
let hard = "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4.."
let rec bits n = if n = 0 then 0 else 1 + bits (n land (n - 1))

let solve text =
  let grid = Array.make 81 0 and rows = Array.make 9 0 and columns = Array.make 9 0 and boxes = Array.make 9 0 in
  let box i = (i / 27 * 3) + (i mod 9 / 3) and tries = ref 0 in
  let toggle i digit =
    let flip masks k = masks.(k) <- masks.(k) lxor (1 lsl digit) in
    flip rows (i / 9);
    flip columns (i mod 9);
    flip boxes (box i);
    grid.(i) <- grid.(i) lxor digit in
  let free i = lnot (rows.(i / 9) lor columns.(i mod 9) lor boxes.(box i)) land 0x3fe in
  let rec search () =
    let best = ref (-1) and fewest = ref 10 in
    for i = 0 to 80 do
      if grid.(i) = 0 then begin
        let count = bits (free i) in
        if count < !fewest then (best := i; fewest := count)
      end
    done;
    if !best < 0 then raise Solved;
    for digit = 1 to 9 do
      if free !best land (1 lsl digit) <> 0 then (incr tries; toggle !best digit; search (); toggle !best digit)
    done in
  String.iteri (fun i c -> if c <> '.' then toggle i (Char.code c - 48)) text;
  (try search () with Solved -> ());
  !tries + (100 * grid.(0)) + (10 * grid.(1)) + grid.(2)

let () =
  let total = ref 0 in
  for _ = 1 to read_int () do total := !total + solve puzzle + solve hard done;
  Printf.printf "%d\n" !total
