(* Sequences, computed on demand and again at each traversal. *)

type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

let empty () = Nil
let cons x rest () = Cons (x, rest)
let return x = cons x empty

let rec append front back () = match front () with Nil -> back () | Cons (x, rest) -> Cons (x, append rest back)
let rec map f items () = match items () with Nil -> Nil | Cons (x, rest) -> Cons (f x, map f rest)

let rec filter_map f items () =
  match items () with
  | Nil -> Nil
  | Cons (x, rest) -> (match f x with Some y -> Cons (y, filter_map f rest) | None -> filter_map f rest ())

let rec filter wanted items () =
  match items () with
  | Nil -> Nil
  | Cons (x, rest) -> if wanted x then Cons (x, filter wanted rest) else filter wanted rest ()

let rec flat_map f items () = match items () with Nil -> Nil | Cons (x, rest) -> append (f x) (flat_map f rest) ()
let concat_map f items = flat_map f items
let concat groups = flat_map (fun group -> group) groups
let rec unfold step state () = match step state with None -> Nil | Some (x, next) -> Cons (x, unfold step next)

let fold_left f start items =
  let rec go total items = match items () with Nil -> total | Cons (x, rest) -> go (f total x) rest in
  go start items

let iter (f : 'a -> unit) items = fold_left (fun () x -> f x) () items

(* The items `get 0`, `get 1`, … below `length ()`, which is asked afresh at each step. *)
let __indexed length get =
  let rec from i () = if i < length () then Cons (get i, from (i + 1)) else Nil in
  from 0
