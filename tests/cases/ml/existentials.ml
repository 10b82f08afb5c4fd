(* First-class modules, existential constructors and GADTs. *)
module type COUNTER = sig type t val start : t val next : t -> t val show : t -> string val first : 'a list -> 'a end
let by step = (module struct type t = int let start = 0 let next n = n + step let show = string_of_int let first = List.hd end : COUNTER)
module Text = struct type t = string let start = "" let next s = s ^ "x" let show s = s let first l = List.hd (List.rev l) end
let run (module C : COUNTER) = C.show (max C.start (C.next (C.next C.start))) ^ C.first [ "a"; "b" ]
let () = List.iter (fun c -> print_endline (run c)) [ by 2; (module Text) ]
let skip (type a) (module C : COUNTER with type t = a) (x : a) = C.next x
let () = let (module C) = by 3 in print_endline (skip (module Text) "a" ^ C.show (skip (module C) C.start))

type shown = Shown : 'a * ('a -> string) -> shown
type pair = Pair : { left : 'a; right : 'a } -> pair
let () = List.iter (fun (Shown (x, show)) -> print_string (show x)) [ Shown (1, string_of_int); Shown ("s", Fun.id) ]
let () = List.iter (fun (Pair p) -> Printf.printf " %b" (p.left = p.right)) [ Pair { left = 1; right = 1 }; Pair { left = "a"; right = "b" } ]

type _ term =
  | Int : int -> int term
  | Less : int term * int term -> bool term
  | If : bool term * 'a term * 'a term -> 'a term
  | Both : 'a term * 'b term -> ('a * 'b) term
  | First : ('a * 'b) term -> 'a term
let rec eval : type a. a term -> a = function
  | Int n -> n
  | Less (a, b) -> eval a < eval b
  | If (c, a, b) -> if eval c then eval a else eval b
  | Both (a, b) -> eval a, eval b
  | First p -> fst (eval p)
let () = Printf.printf "\n%d\n" (eval (First (If (Less (Int 1, Int 2), Both (Int 7, Int 0), Both (Int 8, Int 0)))))

type _ ty = Number : int ty | Word : string ty | Many : 'a ty -> 'a list ty | Function : 'a ty * 'b ty -> ('a -> 'b) ty
let rec show : type a. a ty -> a -> string = fun ty x ->
  match ty, x with
  | Number, 0 -> "zero"
  | Number, n -> string_of_int n
  | Word, _ -> x
  | Many t, l -> "[" ^ String.concat ";" (List.map (show t) l) ^ "]"
  | Function (Number, result), _ -> show result (x 1)
  | Function _, _ -> "<fun>"
let () = print_endline (show (Many (Many Number)) [ [ 0; 1 ] ] ^ show (Function (Number, Word)) string_of_int)

type (_, _) equal = Refl : ('a, 'a) equal
let cast (type a b) (Refl : (a, b) equal) (x : a) : b = x
let flip : type a b. (a, b) equal -> (b, a) equal = fun Refl -> Refl
let () = print_endline (cast (flip Refl) "cast")

type zero
type 'n next = Next
type ('a, _) vector = Nil : ('a, zero) vector | Cons : 'a * ('a, 'n) vector -> ('a, 'n next) vector
let head : type n. ('a, n next) vector -> 'a = function Cons (x, _) -> x
let rec zip : type n. ('a, n) vector -> ('b, n) vector -> ('a * 'b, n) vector = fun a b ->
  match a, b with Nil, Nil -> Nil | Cons (x, a), Cons (y, b) -> Cons ((x, y), zip a b)
let () = print_endline (snd (head (zip (Cons (1, Nil)) (Cons ("zipped", Nil)))))

module Chosen = (val if true then by 5 else (module Text))
let () = print_endline Chosen.(show (next start))
