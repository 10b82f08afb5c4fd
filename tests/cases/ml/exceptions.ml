exception Plain
exception Mixed of int * string * float * int list * (int * int)
exception Detail of { code : int; why : string }
module Inner = struct exception Deep of char end
let show f = try ignore (f ()) with e -> print_endline (Printexc.to_string e)
let () =
  List.iter (fun e -> show (fun () -> raise e))
    [ Plain; Mixed (-1, "a\"b", 2.5, [], (1, 2)); Detail { code = 3; why = "x" }; Inner.Deep 'a'; Not_found; Exit; Queue.Empty ];
  show (fun () -> 1 / 0);
  show (fun () -> 1 mod 0);
  show (fun () -> [| 1 |].(1));
  show (fun () -> "a".[-1]);
  show (fun () -> int_of_string "x")
let rec nested n = if n = 0 then raise (Detail { code = 0; why = "" }) else try nested (n - 1) with Not_found -> 0
let () = try ignore (nested 5) with Detail { code; _ } when code > 0 -> () | Detail d -> print_int d.code
let () = try (try raise Plain with Plain -> raise Exit) with Plain -> () | Exit -> print_endline " handlers nest"
