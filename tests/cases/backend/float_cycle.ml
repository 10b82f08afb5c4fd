(* expect: 3 4 5 6 7 8 9 10 11 12 13 14 15 16 0 1 2
*)
(* input: 20
*)
(* Seventeen floats change places in one cycle, so no float register is free to break it. *)
let rec turn n x0 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12 x13 x14 x15 x16 =
  if n = 0 then [ x0; x1; x2; x3; x4; x5; x6; x7; x8; x9; x10; x11; x12; x13; x14; x15; x16 ]
  else turn (n - 1) x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12 x13 x14 x15 x16 x0

let () =
  turn (read_int ()) 0. 1. 2. 3. 4. 5. 6. 7. 8. 9. 10. 11. 12. 13. 14. 15. 16.
  |> List.map (Printf.sprintf "%.0f") |> String.concat " " |> print_endline
