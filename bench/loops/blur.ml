(* A 3 by 3 box filter on a grey image. *)
let blur source target width height =
  let at x y = Char.code (Bytes.get source (y * width + x)) in
  for y = 1 to height - 2 do
    for x = 1 to width - 2 do
      let sum = ref 0 in
      for dy = -1 to 1 do for dx = -1 to 1 do sum := !sum + at (x + dx) (y + dy) done done;
      Bytes.set target (y * width + x) (Char.chr (!sum / 9))
    done
  done

let () =
  let width = 640 and height = 480 in
  let a = Bytes.init (width * height) (fun i -> Char.chr ((i * i + i / 7) land 255)) in
  let b = Bytes.make (width * height) '\000' and sum = ref 0 in
  for round = 1 to read_int () do
    blur a b width height;
    blur b a width height;
    sum := !sum + Char.code (Bytes.get a (round * 641))
  done;
  Printf.printf "%d\n" !sum
