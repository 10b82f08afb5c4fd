(* The XTEA cipher on Int32, each block chained to the one before. *)
let key = [| 0x01234567l; 0x89abcdefl; 0x7edcba98l; 0x76543210l |]

let encrypt blocks =
  let open Int32 in
  let v0 = ref 0l and v1 = ref 0l in
  let mix v = add (logxor (shift_left v 4) (shift_right_logical v 5)) v in
  for i = 0 to Array.length blocks / 2 - 1 do
    v0 := logxor !v0 blocks.(2 * i);
    v1 := logxor !v1 blocks.(2 * i + 1);
    let sum = ref 0l in
    for _ = 1 to 32 do
      v0 := add !v0 (logxor (mix !v1) (add !sum key.(to_int !sum land 3)));
      sum := add !sum 0x9e3779b9l;
      v1 := add !v1 (logxor (mix !v0) (add !sum key.(to_int (shift_right_logical !sum 11) land 3)))
    done;
    blocks.(2 * i) <- !v0;
    blocks.(2 * i + 1) <- !v1
  done

let () =
  let blocks = Array.init 131072 Int32.of_int in
  for _ = 1 to read_int () do encrypt blocks done;
  Printf.printf "%d\n" (Int32.to_int blocks.(131071))
