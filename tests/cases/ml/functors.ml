(* Signatures, sealing, and functors of every kind. *)
module type ORDERED = sig type t val compare : t -> t -> int end
module type BAG = sig
  type elt
  type t
  exception Empty
  val empty : t
  val add : elt -> t -> t
  val least : t -> elt
  val fold : ('a -> elt -> 'a) -> 'a -> t -> 'a
end

module Bag (O : ORDERED) : BAG with type elt = O.t = struct
  type elt = O.t
  type t = Leaf | Node of t * elt * t
  exception Empty
  let () = print_string "made "
  let empty = Leaf
  let rec add x = function
    | Leaf -> Node (Leaf, x, Leaf)
    | Node (l, y, r) -> if O.compare x y < 0 then Node (add x l, y, r) else Node (l, y, add x r)
  let rec least = function Leaf -> raise Empty | Node (Leaf, x, _) -> x | Node (l, _, _) -> least l
  let rec fold f a = function Leaf -> a | Node (l, x, r) -> fold f (f (fold f a l) x) r
end

module Ints = struct type t = int let compare = compare end
module A = Bag (Ints)
module B = Bag (Ints)
let shared : Bag(Ints).t = A.add 2 (B.add 3 A.empty)
let () = Printf.printf "%d %b\n" (B.least shared) (shared = shared)
let () = try ignore (A.least A.empty) with B.Empty -> print_endline "B" | A.Empty -> print_endline "A"

module Reverse (O : ORDERED) = struct type t = O.t let compare a b = O.compare b a end
module Twice (F : functor (O : ORDERED) -> ORDERED with type t = O.t) (O : ORDERED) = F (F (O))
module C = Bag (Twice (Reverse) (Reverse (Ints)))
let () = Printf.printf "%d\n" C.(least (add 1 (add 5 empty)))

module Fresh () : sig type t val next : unit -> t val show : t -> string end = struct
  type t = int
  let last = ref 0
  let next () = incr last; !last
  let show = string_of_int
end
module F1 = Fresh ()
module F2 = Fresh ()
let () = ignore (F1.next ()); print_endline (F1.show (F1.next ()) ^ F2.show (F2.next ()))

module Positive : sig type t = private int val make : int -> t end = struct type t = int let make = abs end
module Point : sig type t = private { x : int; y : int } val origin : t end = struct
  type t = { x : int; y : int }
  let origin = { x = 0; y = 1 }
end
let () = Printf.printf "%d %d\n" (Positive.make (-3) :> int) Point.origin.Point.y

module type PRINTABLE = sig type t val print : t -> unit end
module type BOTH = sig include ORDERED include PRINTABLE with type t := t end
module Both : BOTH with type t = string = struct include String let print = print_endline end
module More : sig include module type of Ints val zero : t end = struct include Ints let zero = 0 end
let () = Both.print "both"; Printf.printf "%d\n" (More.compare More.zero 1)

module type MONAD = sig type 'a t val return : 'a -> 'a t val bind : 'a t -> ('a -> 'b t) -> 'b t end
module Sequence (M : MONAD) = struct
  let rec all = function [] -> M.return [] | m :: rest -> M.bind m (fun x -> M.bind (all rest) (fun l -> M.return (x :: l)))
end
module Lists = Sequence (struct type 'a t = 'a list let return x = [ x ] let bind l f = List.concat_map f l end)
let () = Printf.printf "%d\n" (List.length (Lists.all [ [ 1; 2 ]; [ 3; 4; 5 ] ]))

module Outer : sig
  type secret
  val secret : secret
  module Inner (X : sig val v : secret end) : sig type u = Wrapped of secret val w : u end
  val reveal : secret -> int
end = struct
  type secret = int
  let secret = 42
  module Inner (X : sig val v : int end) = struct type u = Wrapped of int let w = Wrapped (X.v + 1) end
  let reveal n = n
end
module I = Outer.Inner (struct let v = Outer.secret end)
let () = match I.w with I.Wrapped s -> Printf.printf "%d\n" (Outer.reveal s)

let sorted (type a) (order : a -> a -> int) l =
  let module S = Bag (struct type t = a let compare = order end) in
  List.rev (S.fold (fun l x -> x :: l) [] (List.fold_right S.add l S.empty))
let () = List.iter print_string (sorted compare [ "b"; "c"; "a" ]); List.iter print_float (sorted compare [ 2.; 1. ])

module Pass (X : sig module type S module M : S end) = X.M
module P = Pass (struct module type S = ORDERED with type t = int module M = Ints end)
let () = Printf.printf "\n%d\n" (P.compare 2 1)
