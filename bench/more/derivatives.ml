(* Symbolic algebra: repeated differentiation, with simplification to a fixed point. *)
type term = Const of int | Var of string | Sum of term * term | Product of term * term | Power of term * int
          | Sin of term | Cos of term

let rec derive x = function
  | Const _ -> Const 0
  | Var y -> Const (if x = y then 1 else 0)
  | Sum (a, b) -> Sum (derive x a, derive x b)
  | Product (a, b) -> Sum (Product (derive x a, b), Product (a, derive x b))
  | Power (a, n) -> Product (Product (Const n, Power (a, n - 1)), derive x a)
  | Sin a -> Product (Cos a, derive x a)
  | Cos a -> Product (Const (-1), Product (Sin a, derive x a))

let rewrite = function
  | Sum (Const a, Const b) -> Const (a + b)
  | Product (Const a, Const b) -> Const (a * b)
  | Sum (Const 0, t) | Sum (t, Const 0) | Product (Const 1, t) | Product (t, Const 1) | Power (t, 1) -> t
  | Product (Const 0, _) | Product (_, Const 0) -> Const 0
  | Power (_, 0) -> Const 1
  | Product (Const a, Product (Const b, t)) -> Product (Const (a * b), t)
  | Product (t, (Const _ as c)) -> Product (c, t)
  | Product (Product (a, b), c) -> Product (a, Product (b, c))
  | Sum (a, b) when a = b -> Product (Const 2, a)
  | t -> t

let rec pass t =
  rewrite
    (match t with
    | Const _ | Var _ -> t
    | Sum (a, b) -> Sum (pass a, pass b)
    | Product (a, b) -> Product (pass a, pass b)
    | Power (a, n) -> Power (pass a, n)
    | Sin a -> Sin (pass a)
    | Cos a -> Cos (pass a))

let rec simplify t = let next = pass t in if next = t then t else simplify next

let rec size = function
  | Const _ | Var _ -> 1
  | Sum (a, b) | Product (a, b) -> 1 + size a + size b
  | Power (a, _) | Sin a | Cos a -> 1 + size a

let () =
  let x = Var "x" and y = Var "y" and total = ref 0 in
  for round = 1 to read_int () do
    let start = Product (Sin (Product (x, y)), Power (Sum (Cos x, Const round), 3 + (round mod 3))) in
    total := !total + size (List.fold_left (fun t v -> simplify (derive v t)) start [ "x"; "y"; "x"; "x"; "y"; "x" ])
  done;
  Printf.printf "%d\n" !total
