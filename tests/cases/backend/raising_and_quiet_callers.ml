(* expect: 7 -1 caught
*)
(* expect trap *)
(* input: 1
*)
(* says: Not_found *)
(* One function raises both under a handler and outside any, directly and through a tail call from a closure. *)
let rec find n = function [] -> raise Not_found | (k, v) :: rest -> if k = n then v else find n rest
let lookups = [| (fun n -> find n [ (1, 7) ]); (fun n -> n - 2) |]

let () =
  let n = read_int () in
  Printf.printf "%d %d " (lookups.(n - 1) n) (lookups.(n) n);
  print_endline (try string_of_int (find (n + 1) [ (1, 7) ]) with Not_found -> "caught");
  print_int (lookups.(n - 1) (n + 1))
