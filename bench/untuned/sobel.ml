(* Sobel's edge strength. *)
let edges source target width height =
  for y = 1 to height - 2 do
    for x = 1 to width - 2 do
      let p dx dy = Char.code (Bytes.get source ((y + dy) * width + x + dx)) in
      let across = p 1 (-1) + 2 * p 1 0 + p 1 1 - p (-1) (-1) - 2 * p (-1) 0 - p (-1) 1 in
      let down = p (-1) 1 + 2 * p 0 1 + p 1 1 - p (-1) (-1) - 2 * p 0 (-1) - p 1 (-1) in
      Bytes.set target (y * width + x) (Char.unsafe_chr (min 255 (abs across + abs down)))
    done
  done

let () =
  let image = Bytes.init (800 * 600) (fun i -> Char.chr ((i * i + i / 7) land 31)) in
  let found = Bytes.make (800 * 600) '\000' and sum = ref 0 in
  for round = 1 to read_int () do
    Bytes.set image (round * 801) (Char.chr (!sum land 255));
    edges image found 800 600;
    sum := !sum + Char.code (Bytes.get found (round * 801 + 1))
  done;
  Printf.printf "%d\n" !sum
