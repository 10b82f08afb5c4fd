type t = A | B of int | C | D of string * float | E of t list | R of { x : int; y : string }
type flat = { u : float; v : float }
type wrap = Only of int
type chain = End | Link of chain
let show value = Printf.printf "%d\n" (Hashtbl.hash value)
let rec links n = if n = 0 then End else Link (links (n - 1))
let () =
  List.iter show [ 0; 1; -1; 123456789012; -987654321098 ];
  List.iter show [ ""; "a"; "ab"; "abc"; "abcd"; "abcde"; "\255\254\253\252\251" ];
  List.iter show [ 0.; -0.; 1.5; nan; infinity ];
  List.iter show [ A; B 1; C; D ("x", 2.); E [ A; E [ B 2; C ]; B 3 ]; R { x = 1; y = "z" } ];
  show 'x'; show true; show (); show (1, 2); show (1, "a", 2.); show ((1, 2), (3, (4, 5)), 6);
  show (List.init 30 Fun.id); show (Array.init 30 Fun.id); show [||]; show (Array.init 12 float);
  show { u = 1.; v = 2. }; show (ref 1.); show (Only 3); show (Some (Some None)); show (Bytes.of_string "abc");
  show (links 98); show (links 99); show (links 100); show (links 150);
  show (Array.make 200 (ref [ 1 ])); show [ [| 1.; 2. |]; [||] ];
  let table = Hashtbl.create 4 in
  List.iter (fun key -> Hashtbl.replace table key ()) (List.init 40 (fun i -> (i * i mod 17, string_of_int i)));
  Hashtbl.iter (fun (_, name) () -> print_string (name ^ " ")) table
