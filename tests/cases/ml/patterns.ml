type shape = Dot | Line of int | Box of int * int | Pair of (int * int) | Named of { name : string; mutable uses : int }
let area = function
  | Dot | Line _ -> 0
  | Box (0, n) | Box (n, 0) | Pair (n, 0) when n > 5 -> -n
  | Box (w, h) -> w * h
  | Pair sides -> fst sides + snd sides
  | Named ({ name = "unit" | "one"; _ } as r) -> r.uses <- r.uses + 1; r.uses
  | Named { name; uses } -> String.length name + uses
let () =
  [ Dot; Line 3; Box (0, 9); Box (9, 0); Box (0, 2); Box (2, 3); Pair (7, 0); Pair (1, 2);
    Named { name = "one"; uses = 4 }; Named { name = "other"; uses = 1 } ]
  |> List.iter (fun s -> Printf.printf "%d " (area s))
let kind = function
  | 'e' -> "e" | 'a' .. 'f' | 'A' .. 'F' -> "hex" | 'a' .. 'z' -> "lower" | '9' .. '0' -> "digit"
  | '\000' .. '\127' -> "ascii" | '\128' .. '\255' -> "high"
let () = String.iter (fun c -> Printf.printf "%s " (kind c)) "eaFz5 \200"
let rec merge a b = match a, b with
  | [], rest | rest, [] -> rest
  | x :: xs, y :: _ when x <= y -> x :: merge xs b
  | _, y :: ys -> y :: merge a ys
let () = List.iter print_int (merge [ 1; 4; 6 ] [ 2; 3; 9 ]); print_newline ()
let whole a b = match a, b with 0, 0 -> (9, 9) | (_, 1 | 1, _) as both -> both | other -> (snd other, fst other)
let () = List.iter (fun (a, b) -> let x, y = whole a b in Printf.printf "%d%d " x y) [ 0, 0; 1, 5; 5, 1; 2, 3 ]
let sizes = function [||] -> 0 | [| x |] -> x | [| 0; y |] -> y | [| _; _ |] -> 2 | _ -> -1
let () = List.iter (fun a -> Printf.printf "%d " (sizes a)) [ [||]; [| 7 |]; [| 0; 8 |]; [| 1; 8 |]; [| 1; 2; 3 |] ]
let real = function 0. -> "zero" | -1.5 -> "minus" | _ -> "other"
let () = List.iter (fun x -> Printf.printf "%s " (real x)) [ -0.; -1.5; nan ]
let number = function -1 -> "minus one" | 0 | 1 -> "bit" | 1000000000000 -> "big" | n when n < 0 -> "negative" | _ -> "many"
let () = List.iter (fun n -> Printf.printf "%s, " (number n)) [ -1; 1; 1000000000000; -5; 7 ]
(* A guard runs once for a clause, whichever alternatives fit. *)
let () = match 1, 2 with (x, _ | _, x) when (print_int x; x = 2) -> print_string "!" | _ -> print_newline ()
(* An alias can have a more general type than what it matched. *)
let map f = function Ok x -> Ok (f x) | Error _ as e -> e
let lengths = function ([] as none, _) -> none | (x :: _, y) -> [ String.length x + y ]
let () = match map string_of_int (Error "kept"), lengths ([], 1) with Error text, [] -> print_endline text | _ -> ()
let find key table = match List.assoc key table with 0 -> "zero" | n -> string_of_int n | exception (Not_found | Exit) -> "none"
let () = List.iter (fun key -> print_endline (find key [ 1, 0; 2, 5 ])) [ 1; 2; 3 ]
let () = try (match 1 with _ -> raise Exit | exception Exit -> print_string "wrong") with Exit -> print_endline "outer"
let [ first; second ] = [ 10; 20 ]
let (Box (side, _) | Line side) = Line 4
let () = print_int (first + second + side)
let () = try (fun (Some x) -> x) None with Match_failure (_, line, column) -> Printf.printf " %d:%d\n" line column
let () = try let 1 = 2 in () with Match_failure (_, line, _) -> Printf.printf "%d\n" line
let () = try assert (1 > 2) with Assert_failure (_, line, column) -> Printf.printf "%d:%d\n" line column
