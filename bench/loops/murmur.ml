(* MurmurHash3's loop, on Int32, with each word put together from its bytes. *)
let rotate x n = Int32.logor (Int32.shift_left x n) (Int32.shift_right_logical x (32 - n))

let hash seed data =
  let byte i = Char.code (Bytes.get data i) and h = ref seed and i = ref 0 in
  while !i + 4 <= Bytes.length data do
    let k = Int32.of_int (byte !i lor (byte (!i + 1) lsl 8) lor (byte (!i + 2) lsl 16) lor (byte (!i + 3) lsl 24)) in
    let k = Int32.mul (rotate (Int32.mul k 0xcc9e2d51l) 15) 0x1b873593l in
    h := Int32.add (Int32.mul (rotate (Int32.logxor !h k) 13) 5l) 0xe6546b64l;
    i := !i + 4
  done;
  !h

let () =
  let data = Bytes.init 1_000_000 (fun i -> Char.chr ((i * i + i / 7) land 255)) and sum = ref 0l in
  for _ = 1 to read_int () do sum := hash !sum data done;
  Printf.printf "%d\n" (Int32.to_int !sum)
