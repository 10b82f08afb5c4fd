(* An export for each way that a structured value can cross, and for each way that one can be hostile. *)
type person = { name : string; age : int; email : string option }
type shape = Circle of float | Point | Box of { width : int; height : int } | Pair of shape * shape
type colour = Red | Green | Blue
type node = { label : int; mutable children : node list }

external lookup : string -> person option = "db.lookup"

let adults (people : person list) = List.filter (fun p -> p.age >= 18) people [@@export]
let age_of name = match lookup name with Some p -> Ok p.age | None -> Error name [@@export]
let find (name : string) = if name = "" then None else Some { name; age = String.length name; email = None } [@@export]
let mirror s = match s with Pair (a, b) -> Pair (b, a) | Box b -> Box { width = b.height; height = b.width } | _ -> s [@@export]
let next c = match c with Red -> Green | Green -> Blue | Blue -> Red [@@export]
let nested (x : int option option) = x [@@export]
let swap ((a, b) : int * string) = (b, a) [@@export]
let counts (words : (string * int) list) = List.rev words [@@export]

let best (xs : float array) =
  let at = ref 0 in
  Array.iteri (fun i x -> if x > xs.(!at) then at := i) xs;
  !at
[@@export]

let double (xs : int array) = Array.iteri (fun i x -> xs.(i) <- 2 * x) xs [@@export]
let shout (b : bytes) = Bytes.iteri (fun i c -> Bytes.set b i (Char.uppercase_ascii c)) b [@@export]
let blanks n = (n, Bytes.make n ' ') [@@export]

let scalers () =
  let calls = ref 0 in
  [ (fun x -> incr calls; x *. float_of_int !calls); (fun x -> if x < 0. then failwith "negative" else sqrt x) ]
[@@export]

let twice (f : float -> float) x = f (f x) [@@export]

let rec spin (n : int) : int = spin (n + 1) [@@export]
let rec work n = if n = 0 then 0 else (n * n) lxor work (n - 1) [@@export]

let cycle () =
  let n = { label = 0; children = [] } in
  n.children <- [ n ];
  n
[@@export]

let chain depth =
  let rec grow n below = if n = 0 then below else grow (n - 1) { label = n; children = [ below ] } in
  grow depth { label = 0; children = [] }
[@@export]

let rec doubled depth = if depth = 0 then { label = 0; children = [] } else let n = doubled (depth - 1) in { label = depth; children = [ n; n ] } [@@export]
let rec height n = 1 + match n.children with [] -> 0 | first :: _ -> height first [@@export]

let tails n =
  let rec grow i list all = if i = n then all else grow (i + 1) (i :: list) (list :: all) in
  grow 0 [] []
[@@export]
