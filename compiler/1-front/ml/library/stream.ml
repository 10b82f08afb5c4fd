(* Streams: sequences that are consumed as they are read. *)

exception Failure
exception Error of string

(* `__ahead` holds what has been looked at but not consumed, and `__more` is given the number of the item wanted. *)
type 'a t = { mutable __count : int; mutable __ahead : 'a list; mutable __ended : bool; __more : int -> 'a option }

let from more = { __count = 0; __ahead = []; __ended = false; __more = more }
let of_list items = { (from (fun _ -> None)) with __ahead = items }
let count stream = stream.__count

let of_string text =
  let at = ref 0 in
  from (fun _ -> if !at < String.length text then (incr at; Some text.[!at - 1]) else None)

let of_bytes bytes = of_string (__freeze bytes)
let of_channel channel = from (fun _ -> try Some (input_char channel) with End_of_file -> None)

let peek stream =
  match stream.__ahead with
  | x :: _ -> Some x
  | [] when stream.__ended -> None
  | [] ->
      let found = stream.__more stream.__count in
      (match found with Some x -> stream.__ahead <- [ x ] | None -> stream.__ended <- true);
      found

let __take stream =
  let found = peek stream in
  (match stream.__ahead with _ :: rest -> stream.__ahead <- rest; stream.__count <- stream.__count + 1 | [] -> ());
  found

let junk stream = ignore (__take stream)
let next stream = match __take stream with Some x -> x | None -> raise Failure
let empty stream = if Option.is_some (peek stream) then raise Failure
let rec iter (f : 'a -> unit) stream = match __take stream with Some x -> f x; iter f stream | None -> ()

let npeek wanted stream =
  let rec take left = match if left > 0 then __take stream else None with Some x -> x :: take (left - 1) | None -> [] in
  let items = take wanted in
  stream.__ahead <- items @ stream.__ahead;
  stream.__count <- stream.__count - List.length items;
  items

(* What the syntax of stream parsers expands into *)

let slazy make = let inner = lazy (make ()) in from (fun _ -> __take (Lazy.force inner))
let iapp front back = from (fun _ -> match __take front with None -> __take back | found -> found)
let ising x = of_list [ x ]
let icons x rest = iapp (ising x) rest
let lapp front back = iapp (slazy front) back
let lsing make = slazy (fun () -> ising (make ()))
let lcons make rest = iapp (lsing make) rest
