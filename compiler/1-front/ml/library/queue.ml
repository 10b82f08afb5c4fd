(* First in, first out, in a ring whose size is a power of two. A taken item stays reachable until its slot is
   used again. *)

exception Empty

type 'a t = { mutable __ring : 'a array; mutable __first : int; mutable __count : int }

let create () = { __ring = [||]; __first = 0; __count = 0 }
let clear queue = queue.__ring <- [||]; queue.__first <- 0; queue.__count <- 0
let copy queue = { queue with __ring = Array.copy queue.__ring }
let length queue = queue.__count
let is_empty queue = queue.__count = 0
let __slot queue i = (queue.__first + i) land (Array.length queue.__ring - 1)

let __grow queue filler =
  let size = Array.length queue.__ring and first = queue.__first in
  let larger = Array.__new (max 4 (2 * size)) filler in
  Array.__move queue.__ring first larger 0 (size - first);
  Array.__move queue.__ring 0 larger (size - first) first;
  queue.__ring <- larger;
  queue.__first <- 0

let add x queue =
  if queue.__count = Array.length queue.__ring then __grow queue x;
  queue.__ring.(__slot queue queue.__count) <- x;
  queue.__count <- queue.__count + 1

let peek queue = if is_empty queue then raise Empty else queue.__ring.(queue.__first)

let take queue =
  let x = peek queue in
  queue.__first <- __slot queue 1;
  queue.__count <- queue.__count - 1;
  x

let push x queue = add x queue
let pop queue = take queue
let top queue = peek queue
let peek_opt queue = if is_empty queue then None else Some (peek queue)
let take_opt queue = if is_empty queue then None else Some (take queue)

let fold f start queue =
  let rec go i total = if i < queue.__count then go (i + 1) (f total queue.__ring.(__slot queue i)) else total in
  go 0 start

let iter (f : 'a -> unit) queue = fold (fun () x -> f x) () queue

let transfer source target =
  if source != target then iter (fun x -> add x target) source;
  clear source

let to_seq queue = List.to_seq (List.rev (fold (fun items x -> x :: items) [] queue))
let add_seq queue items = Seq.iter (fun x -> add x queue) items
let of_seq items = let queue = create () in add_seq queue items; queue
