(* Hash tables with chains. Programs see the order of iteration, so sizes, growth and places are those of ocamlopt. *)

(* An entry keeps its hash: most mismatches then need no comparison, and growing hashes nothing. *)
type ('k, 'v) __chain =
  | Vacant
  | Entry of { code : int; mutable key : 'k; mutable value : 'v; mutable next : ('k, 'v) __chain }

type ('k, 'v) t = {
  mutable __chains : ('k, 'v) __chain array;
  mutable __entries : int;
  mutable __visited : bool;  (* whether a traversal may still hold these chains *)
  __first_size : int;
}

external hash : 'a -> int = "%hash_any"

let create wanted =
  let rec round size = if size >= wanted || size >= 0x4000_0000 then size else round (2 * size) in
  let size = round 16 in
  { __chains = Array.__new size Vacant; __entries = 0; __visited = false; __first_size = size }

let length table = table.__entries

let clear table =
  if table.__entries > 0 then Array.fill table.__chains 0 (Array.length table.__chains) Vacant;
  table.__entries <- 0

let reset table =
  table.__chains <- Array.__new table.__first_size Vacant;
  table.__entries <- 0

let rec __copy_chain = function
  | Vacant -> Vacant
  | Entry e -> Entry { code = e.code; key = e.key; value = e.value; next = __copy_chain e.next }

let copy table = { table with __chains = Array.map __copy_chain table.__chains; __visited = false }
let __place table code = code land (Array.length table.__chains - 1)

(* Makes `chain` follow `last`, or start chain `i` if nothing comes before it. *)
let __link chains i last chain = match last with Vacant -> chains.(i) <- chain | Entry e -> e.next <- chain

(* Deals each chain into two, keeping its order. *)
let __grow table =
  let old = if table.__visited then Array.map __copy_chain table.__chains else table.__chains in
  let size = Array.length old in
  let chains = Array.__new (2 * size) Vacant in
  let rec deal i low high chain =
    match chain with
    | Vacant -> __link chains i low Vacant; __link chains (i + size) high Vacant
    | Entry e ->
        if e.code land size = 0 then (__link chains i low chain; deal i chain high e.next)
        else (__link chains (i + size) high chain; deal i low chain e.next) in
  Array.iteri (fun i chain -> deal i Vacant Vacant chain) old;
  table.__chains <- chains;
  table.__visited <- false

let __insert table code key value =
  let i = __place table code in
  table.__chains.(i) <- Entry { code; key; value; next = table.__chains.(i) };
  table.__entries <- table.__entries + 1;
  if table.__entries > 2 * Array.length table.__chains then __grow table

(* The chain from its first entry for the key. *)
let __seek chain code key =
  let rec go chain =
    match chain with
    | Vacant -> chain
    | Entry e -> if e.code = code && compare e.key key = 0 then chain else go e.next in
  go chain

let __lookup table code key = __seek table.__chains.(__place table code) code key

let add table key value = __insert table (hash key) key value
let find table key = match __lookup table (hash key) key with Entry e -> e.value | Vacant -> raise Not_found
let find_opt table key = match __lookup table (hash key) key with Entry e -> Some e.value | Vacant -> None
let mem table key = match __lookup table (hash key) key with Entry _ -> true | Vacant -> false

let find_all table key =
  let code = hash key in
  let rec gather found = function
    | Vacant -> List.rev found
    | Entry e -> gather (e.value :: found) (__seek e.next code key) in
  gather [] (__lookup table code key)

let replace table key value =
  let code = hash key in
  match __lookup table code key with
  | Entry e -> e.key <- key; e.value <- value
  | Vacant -> __insert table code key value

let __unlink table i last next =
  __link table.__chains i last next;
  table.__entries <- table.__entries - 1

let remove table key =
  let code = hash key in
  let i = __place table code in
  let rec go last chain =
    match chain with
    | Vacant -> ()
    | Entry e -> if e.code = code && compare e.key key = 0 then __unlink table i last e.next else go chain e.next in
  go Vacant table.__chains.(i)

(* Traversals *)

let fold f table start =
  let rec along total = function
    | Vacant -> total
    | Entry e -> let next = e.next in along (f e.key e.value total) next in
  table.__visited <- true;
  Array.fold_left along start table.__chains

let iter (f : 'k -> 'v -> unit) table = fold (fun key value () -> f key value) table ()

let filter_map_inplace f table =
  let rec along i last chain =
    match chain with
    | Vacant -> ()
    | Entry e -> (
        match f e.key e.value with
        | Some value -> e.value <- value; along i chain e.next
        | None -> __unlink table i last e.next; along i last e.next) in
  Array.iteri (fun i chain -> along i Vacant chain) table.__chains

let to_seq table =
  let chains = table.__chains in
  let rec from i chain () =
    match chain with
    | Entry e -> Seq.Cons ((e.key, e.value), from i e.next)
    | Vacant -> if i < Array.length chains then from (i + 1) chains.(i) () else Seq.Nil in
  table.__visited <- true;
  from 0 Vacant

let to_seq_keys table = Seq.map fst (to_seq table)
let to_seq_values table = Seq.map snd (to_seq table)
let add_seq table pairs = Seq.iter (fun (key, value) -> add table key value) pairs
let replace_seq table pairs = Seq.iter (fun (key, value) -> replace table key value) pairs
let of_seq pairs = let table = create 16 in replace_seq table pairs; table
