open Printf
let () =
  printf "%d|%5d|%-5d|%05d|%+d|% d|%x|%#X|%o|%.3d|%i|%u\n" 1 2 3 4 5 6 255 255 8 7 9 10;
  printf "%f|%.2f|%8.3f|%-8.1f|%e|%g|%F|%.f\n" 1. 2.345 3. 4. 5e10 1e-7 3. 2.5;
  printf "%s|%5s|%-5s|%S|%c|%C|%b|%6B|%%|%,%!\n" "a" "b" "c" "q\"\n" 'x' '\n' true false;
  printf "%*d|%-*d|%.*f|%*.*f|%*s|\n" 4 1 4 2 1 3.14 7 2 3.14159 (-3) "a";
  printf "plain\n"; printf ""
let pair channel (a, b) = fprintf channel "(%d, %d)" a b
let () = printf "%a and %t\n" pair (1, 2) (fun channel -> output_string channel "more")
let () = print_endline (sprintf "%a-%s-%d" (fun () n -> string_of_int n) 1 "two" 3); print_endline (sprintf "%d" 4 ^ sprintf "")
let () = let b = Buffer.create 1 in bprintf b "%d %a" 1 (fun b -> bprintf b "<%s>") "x"; print_endline (Buffer.contents b)
let () = try ksprintf failwith "bad %s at %d" "token" 3 with Failure why -> print_endline why
let () = 5 |> printf "%d\n"; List.iteri (printf "%d=%s ") [ "a"; "b" ]; printf "%s\n" @@ "end"
(* Formats are values too. *)
let fail format = ksprintf (fun why -> raise (Failure why)) format
let log format = printf format
let row : (int -> string -> unit, out_channel, unit) format = "%3d %s\n"
let () =
  log "%d %a%!\n" 1 pair (2, 3);
  printf row 1 "one";
  printf (if true then "%d yes\n" else "%d no\n") 1;
  try fail "%s: %.1f" "limit" 2. with Failure why -> print_endline why
