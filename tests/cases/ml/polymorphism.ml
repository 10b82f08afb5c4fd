let first, second = (fun x -> x), (fun a b -> a = b)
let () = Printf.printf "%d %s %b %b\n" (first 1) (first "a") (second 1 1) (second "a" "b")
(* Computed, but covariant: so polymorphic all the same, and computed once. *)
let nothing = print_string "once "; List.rev []
let holes, failing = List.partition (fun _ -> true) [ None; None ], (print_string "twice "; fun () -> raise Exit)
let count l = List.length (nothing @ l)
let () = Printf.printf "%d %d %d\n" (List.length (1 :: nothing)) (List.length ("a" :: nothing)) (count [ () ])
let () = Printf.printf "%b %b\n" (List.mem (Some 1) (fst holes)) (List.mem None (Some "a" :: fst holes))
let () = print_string (try failing () with Exit -> "a"); print_int (try failing () with Exit -> 1)
let cell = ref []
let () = cell := [ 1.5 ]; List.iter print_float !cell; print_newline ()
let outer x = let inner y = (x, y) in (inner 1, inner "a", inner x = inner x)
let () = let (_, a), (_, b), c = outer 'c' in Printf.printf "%d %s %b\n" a b c
type ('a, 'b) both = { left : 'a; right : 'b }
let () = let changed = { { left = 1; right = 2 } with left = "one" } in Printf.printf "%s %d\n" changed.left changed.right
type 'a table = (string * 'a) list and entry = Leaf of int | Branch of entry table
let rec total = function Leaf n -> n | Branch parts -> List.fold_left (fun sum (_, e) -> sum + total e) 0 parts
let () = print_int (total (Branch [ "a", Leaf 1; "b", Branch [ "c", Leaf 2 ] ]))
(* The expected type picks between fields and constructors of one name. *)
type old = { size : int; label : string } and kind = Small | Large
type recent = { size : float } and other = Small | Tiny
let older (r : old) = r.size + String.length r.label
let name : kind -> string = function Small -> "small" | Large -> "large"
let () = Printf.printf " %d %s %g\n" (older { size = 1; label = "ab" }) (name Small) { size = 2. }.size
let rec fib =
  let known = Hashtbl.create 16 in
  fun n ->
    match Hashtbl.find_opt known n with
    | Some v -> v
    | None -> let v = if n < 2 then n else fib (n - 1) + fib (n - 2) in Hashtbl.add known n v; v
type 'a stream = Cons of 'a * (unit -> 'a stream)
let rec ones = Cons (1, fun () -> ones)
let rec commands = [ "count", length ] and length () = List.length commands
let () = let (Cons (a, rest)) = ones in let (Cons (b, _)) = rest () in Printf.printf "%d %d %d\n" (fib 80) (a + b) (length ())
let rec measure n = (build n).size + 1
and build n : old = { size = n; label = "" }
let finished = lazy []
let () = print_int (measure 1 + List.length (1 :: Lazy.force finished) + List.length ("a" :: Lazy.force finished))
