(* RC4's stream, laid over a buffer, and Adler's checksum of the result. *)
let state = Array.init 256 (fun i -> i * 167 land 255)

let cipher data =
  let i = ref 0 and j = ref 0 in
  for at = 0 to Bytes.length data - 1 do
    i := (!i + 1) land 255;
    j := (!j + state.(!i)) land 255;
    let x = state.(!i) and y = state.(!j) in
    state.(!i) <- y; state.(!j) <- x;
    Bytes.set data at (Char.chr (Char.code (Bytes.get data at) lxor state.((x + y) land 255)))
  done

let adler data =
  let a = ref 1 and b = ref 0 in
  Bytes.iter (fun c -> a := (!a + Char.code c) mod 65521; b := (!b + !a) mod 65521) data;
  !b lsl 16 lor !a

let () =
  let data = Bytes.make 300_000 'x' and sum = ref 0 in
  for _ = 1 to read_int () do cipher data; sum := !sum lxor adler data done;
  Printf.printf "%d\n" !sum
