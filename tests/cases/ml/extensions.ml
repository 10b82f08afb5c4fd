(* Extensible variants, and exceptions that are new each time they are declared. *)
type shape = ..
type shape += Circle of float | Dot
type shape += Box of { width : int; height : int }
type shape += Point = Dot
let name = function Circle _ -> "circle" | Point -> "dot" | Box { width; _ } -> string_of_int width | _ -> "?"
let () = print_endline (String.concat " " (List.map name [ Dot; Circle 1.; Box { width = 2; height = 3 } ]))
let () = Printf.printf "%b %b\n" (Circle 1. = Circle 1.) (Dot = Circle 2.)

type 'a event = ..
type 'a event += Value of 'a | Stop
type _ event += Count : int -> int event
let value : type a. a -> a event -> a = fun default -> function Value v -> v | Count n -> n + 1 | _ -> default
let () = Printf.printf "%d %s %d\n" (value 0 (Count 4)) (value "" (Value "v")) (value 7 Stop)

let rec nested depth escape =
  let exception Here of int in
  try if depth = 0 then escape () else nested (depth - 1) (if depth = 3 then fun () -> raise (Here 0) else escape)
  with Here _ -> depth
let () = Printf.printf "%d\n" (nested 5 (fun () -> -1))

let find (type a) (wanted : a -> bool) (l : a list) =
  let module M = struct exception Found of a * int end in
  try List.iteri (fun i x -> if wanted x then raise (M.Found (x, i))) l; None with M.Found (x, i) -> Some (x, i)
let () = match find (( = ) "b") [ "a"; "b" ], find (( < ) 1.) [ 2. ] with
  | Some (s, i), Some (f, _) -> Printf.printf "%s %d %g\n" s i f
  | _ -> ()

let universal (type a) () =
  let exception E of a in
  (fun x -> E x), function E x -> Some x | _ -> None
let () =
  let inject, project = universal () and _, other = universal () in
  Printf.printf "%b %b\n" (project (inject 1) = Some 1) (other (inject 1) = None)
let () = match List.assoc 1 [] with Some 0 | exception Not_found -> print_endline "either" | _ -> ()
