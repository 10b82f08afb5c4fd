(* Counts the bytes, and maps each through a table that evens them out. *)
let equalise image =
  let counts = Array.make 256 0 and size = Bytes.length image in
  Bytes.iter (fun c -> counts.(Char.code c) <- counts.(Char.code c) + 1) image;
  for i = 1 to 255 do counts.(i) <- counts.(i) + counts.(i - 1) done;
  let table = Bytes.init 256 (fun i -> Char.chr (counts.(i) * 255 / size)) in
  for i = 0 to size - 1 do Bytes.set image i (Bytes.get table (Char.code (Bytes.get image i))) done

let () =
  let image = Bytes.init 1_000_000 (fun i -> Char.chr ((i * i + i / 7) land 255)) and sum = ref 0 in
  for round = 1 to read_int () do equalise image; sum := !sum + Char.code (Bytes.get image round) done;
  Printf.printf "%d\n" !sum
