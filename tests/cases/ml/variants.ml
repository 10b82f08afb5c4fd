(* Polymorphic variants: rows, recursion, coercions, and OCaml's order and hashes. *)
type json = [ `Null | `Int of int | `List of json list ]
type more = [ `Null | `Int of int | `List of more list | `Pair of more * more ]
let rec size = function `Null | `Int _ -> 1 | `List l -> List.fold_left (fun n j -> n + size j) 1 l
let rec total : more -> int = function
  | `Null -> 0 | `Int n -> n | `List l -> List.fold_left (fun n j -> n + total j) 0 l | `Pair (a, b) -> total a + total b
let sample : json = `List [ `Int 1; `Null; `List [ `Int 5 ] ]
let () = Printf.printf "%d %d\n" (size sample) (total (`Pair ((sample :> more), `Int 4)))

type 'a sum = [ `Number of int | `Add of 'a * 'a ]
type 'a product = [ 'a sum | `Multiply of 'a * 'a ]
let sum eval : 'a sum -> int = function `Number n -> n | `Add (a, b) -> eval a + eval b
let product eval : 'a product -> int = function #sum as s -> sum eval s | `Multiply (a, b) -> eval a * eval b
let rec small e = sum small e
let rec large e = product large e
let () = Printf.printf "%d %d\n" (small (`Add (`Number 1, `Number 2))) (large (`Multiply (`Add (`Number 1, `Number 2), `Number 4)))

let parse s = if s = "" then Error `Empty else if s = "?" then Error (`Unknown s) else Ok (String.length s)
let check n = if n > 3 then Error (`Large n) else Ok n
let ( >>= ) r f = match r with Ok v -> f v | Error _ as e -> e
let describe s =
  match parse s >>= check with
  | Ok n -> string_of_int n | Error `Empty -> "empty" | Error (`Unknown s) -> s | Error (`Large _) -> "large"
let () = print_endline (String.concat " " (List.map describe [ ""; "?"; "ab"; "abcde" ]))

let name = function `Fig -> "fig" | `Pear -> "pear" | `Apple -> "apple" | `Box _ -> "box" | _ -> "other"
let () = print_endline (String.concat " " (List.map name (List.sort compare [ `Box 1; `Pear; `Apple; `Plum; `Fig ])))
let () = Printf.printf "%d %d %d %b\n" (Hashtbl.hash `Fig) (Hashtbl.hash (`Box 3)) (Hashtbl.hash sample) (`A 1 < `B 0)

let wrap x = `Wrapped x
let same a b = wrap a = wrap b
let computed = List.rev [ `A; `B ]
let () = Printf.printf "%b %b %b %b\n" (same 1 1) (same "a" "b") (List.mem `C computed) (List.mem (`D 1) computed)

type 'a tree = [ `Leaf | `Node of 'a tree * 'a * 'a tree ]
type 'a forest = { trees : 'a tree list }
let rec depth : 'a tree -> int = function `Leaf -> 0 | `Node (l, _, r) -> 1 + max (depth l) (depth r)
let deepest f = List.fold_left (fun n t -> max n (depth t)) 0 f.trees
let () = Printf.printf "%d\n" (deepest { trees = [ `Leaf; `Node (`Leaf, "x", `Node (`Leaf, "y", `Leaf)) ] })

module Colour : sig type t = private [> `Red ] val all : t list end = struct
  type t = [ `Red | `Green ]
  let all = [ `Green; `Red ]
end
let () = List.iter (function `Red -> print_string "red " | _ -> print_string "other ") Colour.all
type 'a tagged = { tag : 'a } constraint 'a = [> `On ]
let is_on t = t.tag = `On
let () = Printf.printf "%b\n" (is_on { tag = `Off })

(* The argument closes the cycle that the field's type starts. *)
type 'a chain = [ `Link of 'a | `End ]
type 'a holder = Held of 'a chain | Kept of 'a shelf
and 'a shelf = { mutable item : 'a chain }
type closed = closed chain
let rec length : closed -> int = function `End -> 0 | `Link rest -> 1 + length rest
let measure = function Held c | Kept { item = c } -> length c
let () =
  let shelf = { item = (`End : closed) } in
  shelf.item <- `Link shelf.item;
  Printf.printf "%d %d\n" (measure (Held (`Link shelf.item))) (measure (Kept shelf))
