(* Last in, first out. *)

exception Empty

type 'a t = { mutable __items : 'a list; mutable __depth : int }

let create () = { __items = []; __depth = 0 }
let clear stack = stack.__items <- []; stack.__depth <- 0
let copy stack = { __items = stack.__items; __depth = stack.__depth }
let length stack = stack.__depth
let is_empty stack = stack.__depth = 0
let push x stack = stack.__items <- x :: stack.__items; stack.__depth <- stack.__depth + 1
let top stack = match stack.__items with x :: _ -> x | [] -> raise Empty

let pop stack =
  match stack.__items with
  | x :: rest -> stack.__items <- rest; stack.__depth <- stack.__depth - 1; x
  | [] -> raise Empty

let top_opt stack = if is_empty stack then None else Some (top stack)
let pop_opt stack = if is_empty stack then None else Some (pop stack)
let iter f stack = List.iter f stack.__items
let fold f start stack = List.fold_left f start stack.__items
let to_seq stack = List.to_seq stack.__items
let add_seq stack items = Seq.iter (fun x -> push x stack) items
let of_seq items = let stack = create () in add_seq stack items; stack
