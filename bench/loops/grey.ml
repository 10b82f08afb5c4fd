(* From interleaved colours to grey, and then brighter, clamped. *)
let grey colours image =
  let at i = Char.code (Bytes.get colours i) in
  for i = 0 to Bytes.length image - 1 do
    Bytes.set image i (Char.chr ((77 * at (3 * i) + 150 * at (3 * i + 1) + 29 * at (3 * i + 2)) lsr 8))
  done

let brighten image amount =
  for i = 0 to Bytes.length image - 1 do
    Bytes.set image i (Char.chr (max 0 (min 255 (Char.code (Bytes.get image i) + amount))))
  done

let () =
  let colours = Bytes.init 900_000 (fun i -> Char.chr ((i * i + i / 7) land 255)) in
  let image = Bytes.create 300_000 and sum = ref 0 in
  for round = 1 to read_int () do
    grey colours image;
    brighten image (round mod 200 - 100);
    sum := !sum + Char.code (Bytes.get image round)
  done;
  Printf.printf "%d\n" !sum
