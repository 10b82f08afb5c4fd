(* A table-driven automaton over classes of bytes, and FNV's hash of the states that it passes. *)
let classes = Bytes.init 256 (fun c -> Char.chr (c * 7 mod 12))
let moves = Array.init (9 * 12) (fun i -> (i * i + 3) mod 9)

let scan seed text =
  let state = ref 0 and hash = ref seed in
  String.iter
    (fun c ->
      state := moves.(!state * 12 + Char.code (Bytes.get classes (Char.code c)));
      hash := (!hash lxor !state) * 16777619 land 0xFFFFFFFF)
    text;
  !hash

let () =
  let text = String.init 1_000_000 (fun i -> Char.chr ((i * i + i / 7) land 255)) and hash = ref 2166136261 in
  for _ = 1 to read_int () do hash := scan !hash text done;
  Printf.printf "%d\n" !hash
