(* Corners of the grammar, of generalisation, and of `let rec`. *)
[@@@warning "-a"]
let ( .%() ) l n = List.nth l n [@@inline]
let ( .@{;..}<- ) r indices v = r := Array.length indices + v
let ( #+ ) a b = a + b
type[@attribute] 'a box = { item : 'a [@default 1] } [@@deriving nothing]
type 'a first = 'b constraint 'a = 'b * _
let one : (int * string) first = (1 [@here])
let () = let r = ref 0 in r.@{1; 2} <- 5; Printf.printf "%d %d %d\n" [ 4; 5 ].%(one) !r (1 #+ 2)
# 40 "elsewhere.mll"
let () = Printf.printf "%s %d %s\n" __FILE__ __LINE__ __LOC__
let () = try assert false with Assert_failure (file, line, _) -> Printf.printf "%s %d\n" file line

let identity = print_string "once "; fun x -> x
let nothing = lazy (print_string "forced "; [])
let () = Printf.printf "%s %d %d\n" (identity "a") (identity 1) (List.length (1 :: Lazy.force nothing) + List.length ("" :: Lazy.force nothing))
let () = match [], 1 with none, n -> Printf.printf "%d\n" (List.length (n :: none) + List.length ("s" :: none))

let rec ones = 1 :: twos and twos = 2 :: ones
type stream = Next of int * stream
let rec loop = Next (7, loop)
let rec halve = let again = halve in fun n -> if n < 2 then 0 else 1 + again (n / 2)
let () = match loop with Next (_, Next (n, _)) -> Printf.printf "%d %d %d\n" n (List.nth ones 5) (halve 64)
type never = |
let absurd : never -> int = function _ -> .
