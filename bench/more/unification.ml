(* Type inference for a small λ-calculus: mutable links, association lists and exceptions. *)
type ty = Int | Arrow of ty * ty | Pair of ty * ty | Unknown of link ref
and link = Free of int | Bound of ty

type term = Number | Name of int | Fun of int * term | Call of term * term | Both of term * term | First of term

exception Clash

let counter = ref 0
let fresh () = incr counter; Unknown (ref (Free !counter))
let rec resolve = function Unknown { contents = Bound t } -> resolve t | t -> t

let rec occurs cell t =
  match resolve t with
  | Int -> false
  | Unknown other -> cell == other
  | Arrow (a, b) | Pair (a, b) -> occurs cell a || occurs cell b

let rec unify a b =
  match (resolve a, resolve b) with
  | Int, Int -> ()
  | Unknown x, Unknown y when x == y -> ()
  | Unknown x, t | t, Unknown x -> if occurs x t then raise Clash else x := Bound t
  | Arrow (a, b), Arrow (c, d) | Pair (a, b), Pair (c, d) -> unify a c; unify b d
  | _ -> raise Clash

let rec infer scope = function
  | Number -> Int
  | Name x -> List.assoc x scope
  | Fun (x, body) -> let a = fresh () in Arrow (a, infer ((x, a) :: scope) body)
  | Both (a, b) -> let first = infer scope a in Pair (first, infer scope b)
  | First p -> let a = fresh () in unify (infer scope p) (Pair (a, fresh ())); a
  | Call (f, x) -> (
      let callee = infer scope f and result = fresh () in
      try unify callee (Arrow (infer scope x, result)); result with Clash -> callee)

let rec size t = match resolve t with Int | Unknown _ -> 1 | Arrow (a, b) | Pair (a, b) -> 1 + size a + size b

let seed = ref 29
let random bound = seed := !seed * 48271 mod 2147483647; !seed mod bound

let rec invent names depth =
  match if depth = 0 then 0 else 1 + random 8 with
  | 0 -> if names = 0 || random 8 = 0 then Number else Name (random names)
  | 1 | 2 | 3 -> Fun (names, invent (names + 1) (depth - 1))
  | 4 when names > 0 -> First (Name (random names))
  | 5 -> let a = invent names (depth - 1) in Both (a, invent names (depth - 1))
  | _ -> let f = invent names (depth - 1) in Call (f, invent names (depth - 1))

let () =
  let terms = Array.init 500 (fun _ -> invent 0 10) and total = ref 0 and refused = ref 0 in
  for _ = 1 to read_int () do
    Array.iter (fun t -> match infer [] t with ty -> total := !total + size ty | exception Clash -> incr refused) terms
  done;
  Printf.printf "%d %d\n" !total !refused
