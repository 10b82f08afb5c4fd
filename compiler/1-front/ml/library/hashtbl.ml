(* Hash tables with chains. Programs see the order of iteration, so sizes, growth and places are those of ocamlopt.

   An entry is a slot in three arrays rather than an object, so adding one allocates nothing, and the collector never
   looks at integer keys or values. Slot 0 ends a chain. A link holds the entry's hash above the next slot: most
   mismatches then need no comparison, and growing hashes nothing. *)

type ('k, 'v) __store = {
  __heads : int array;
  mutable __links : int array;
  mutable __keys : 'k array;
  mutable __values : 'v array;
}

(* Changing the number of chains makes a new store, and leaves the old one whole for a traversal that is under way. *)
type ('k, 'v) t = {
  mutable __store : ('k, 'v) __store;
  mutable __entries : int;
  mutable __free : int list;  (* with the entries, these are the slots from 1 up that have been used *)
  __first_size : int;
}

external hash : 'a -> int = "%hash_any"

let __link code next = (code lsl 32) lor next
let __code link = link lsr 32
let __next link = link land 0xffff_ffff
let __place store code = code land (Array.length store.__heads - 1)
let __empty_store size = { __heads = Array.__new size 0; __links = [||]; __keys = [||]; __values = [||] }

let __create wanted =
  let rec round size = if size >= wanted || size >= 0x4000_0000 then size else round (2 * size) in
  let size = round 16 in
  { __store = __empty_store size; __entries = 0; __free = []; __first_size = size }

(* Tables are never randomised: a program is granted no source of seeds that an attacker could not guess. *)
let create ?random:(_ : bool option) wanted = __create wanted
let __randomized = { contents = false }
let randomize () = __randomized := true
let is_randomized () = !__randomized
let length table = table.__entries

let __restart table size =
  table.__store <- __empty_store size;
  table.__entries <- 0;
  table.__free <- []

let clear table = if table.__entries > 0 then __restart table (Array.length table.__store.__heads)
let reset table = __restart table table.__first_size

let copy table =
  let { __heads; __links; __keys; __values } = table.__store in
  let __heads = Array.copy __heads and __links = Array.copy __links in
  { table with __store = { __heads; __links; __keys = Array.copy __keys; __values = Array.copy __values } }

(* Makes `slot` follow `last`, or start chain `i` if nothing comes before it. *)
let __attach heads links i last slot =
  if last = 0 then heads.(i) <- slot else links.(last) <- __link (__code links.(last)) slot

(* Deals each chain into two, keeping its order. *)
let __double_chains table =
  let old = table.__store in
  let size = Array.length old.__heads in
  let heads = Array.__new (2 * size) 0 and links = Array.copy old.__links in
  let rec deal i low high slot =
    if slot = 0 then (__attach heads links i low 0; __attach heads links (i + size) high 0)
    else
      let link = links.(slot) in
      if __code link land size = 0 then (__attach heads links i low slot; deal i slot high (__next link))
      else (__attach heads links (i + size) high slot; deal i low slot (__next link)) in
  Array.iteri (fun i slot -> deal i 0 0 slot) old.__heads;
  table.__store <- { old with __heads = heads; __links = links }

let __add_slots store key value =
  let used = Array.length store.__links in
  let longer items filler =
    let made = Array.__new (used + (if used < 0x10000 then used + 16 else used / 2)) filler in
    Array.__move items 0 made 0 used;
    made in
  store.__links <- longer store.__links 0;
  store.__keys <- longer store.__keys key;
  store.__values <- longer store.__values value

let __insert table code key value =
  let store = table.__store and entries = table.__entries + 1 in
  let slot = match table.__free with slot :: rest -> table.__free <- rest; slot | [] -> entries in
  if slot >= Array.length store.__links then __add_slots store key value;
  let i = __place store code in
  store.__links.(slot) <- __link code store.__heads.(i);
  store.__keys.(slot) <- key;
  store.__values.(slot) <- value;
  store.__heads.(i) <- slot;
  table.__entries <- entries;
  if entries > 2 * Array.length store.__heads then __double_chains table

(* The operations on one key are given its code, and the test for an equal key. *)

(* The first slot for the key along a chain, or 0. *)
let __seek same store slot code key =
  let links = store.__links in
  let rec go slot =
    if slot = 0 then 0
    else
      let link = links.(slot) in
      if __code link = code && same store.__keys.(slot) key then slot else go (__next link) in
  go slot

let __lookup same store code key = __seek same store store.__heads.(__place store code) code key

let __find same table code key =
  let store = table.__store in
  match __lookup same store code key with 0 -> raise Not_found | slot -> store.__values.(slot)

let __find_opt same table code key =
  let store = table.__store in
  match __lookup same store code key with 0 -> None | slot -> Some store.__values.(slot)

let __find_all same table code key =
  let store = table.__store in
  let rec gather found = function
    | 0 -> List.rev found
    | slot -> gather (store.__values.(slot) :: found) (__seek same store (__next store.__links.(slot)) code key) in
  gather [] (__lookup same store code key)

let __replace same table code key value =
  let store = table.__store in
  match __lookup same store code key with
  | 0 -> __insert table code key value
  | slot -> store.__keys.(slot) <- key; store.__values.(slot) <- value

(* The slot keeps its link, which a traversal may be about to follow. *)
let __unlink table i last slot =
  let store = table.__store in
  __attach store.__heads store.__links i last (__next store.__links.(slot));
  table.__free <- slot :: table.__free;
  table.__entries <- table.__entries - 1

let __remove same table code key =
  let store = table.__store in
  let i = __place store code and slot = __lookup same store code key in
  let rec before last here = if here = slot then last else before here (__next store.__links.(here)) in
  if slot <> 0 then __unlink table i (before 0 store.__heads.(i)) slot

let __same a b = compare a b = 0
let add table key value = __insert table (hash key) key value
let mem table key = __lookup __same table.__store (hash key) key <> 0
let find table key = __find __same table (hash key) key
let find_opt table key = __find_opt __same table (hash key) key
let find_all table key = __find_all __same table (hash key) key
let replace table key value = __replace __same table (hash key) key value
let remove table key = __remove __same table (hash key) key

(* Traversals *)

let fold f table start =
  let store = table.__store in
  let rec along total slot =
    if slot = 0 then total
    else
      let next = __next store.__links.(slot) in
      along (f store.__keys.(slot) store.__values.(slot) total) next in
  Array.fold_left along start store.__heads

let iter (f : 'k -> 'v -> unit) table = fold (fun key value () -> f key value) table ()

let filter_map_inplace f table =
  let store = table.__store in
  let rec along i last slot =
    if slot <> 0 then begin
      let next = __next store.__links.(slot) in
      match f store.__keys.(slot) store.__values.(slot) with
      | Some value -> store.__values.(slot) <- value; along i slot next
      | None -> __unlink table i last slot; along i last next
    end in
  Array.iteri (fun i slot -> along i 0 slot) store.__heads

let to_seq table =
  let store = table.__store in
  let rec from i slot () =
    if slot <> 0 then Seq.Cons ((store.__keys.(slot), store.__values.(slot)), from i (__next store.__links.(slot)))
    else if i < Array.length store.__heads then from (i + 1) store.__heads.(i) ()
    else Seq.Nil in
  from 0 0

let to_seq_keys table = Seq.map fst (to_seq table)
let to_seq_values table = Seq.map snd (to_seq table)
let add_seq table pairs = Seq.iter (fun (key, value) -> add table key value) pairs
let replace_seq table pairs = Seq.iter (fun (key, value) -> replace table key value) pairs
let of_seq pairs = let table = __create 16 in replace_seq table pairs; table
let rebuild ?random:(_ : bool option) table = copy table

type statistics = { num_bindings : int; num_buckets : int; max_bucket_length : int; bucket_histogram : int array }

let stats table =
  let store = table.__store in
  let rec chain count slot = if slot = 0 then count else chain (count + 1) (__next store.__links.(slot)) in
  let lengths = Array.map (chain 0) store.__heads in
  let longest = Array.fold_left max 0 lengths in
  let histogram = Array.make (longest + 1) 0 in
  Array.iter (fun count -> histogram.(count) <- histogram.(count) + 1) lengths;
  { num_bindings = length table; num_buckets = Array.length lengths; max_bucket_length = longest;
    bucket_histogram = histogram }

(* Other hashes *)

external __hash_level : 'a -> int -> int -> int = "%hash_level"

let seeded_hash_param scalars nodes seed value =
  Derived.hash_with scalars nodes seed (fun depth state value -> __hash_level value depth state) value

let hash_param scalars nodes value = seeded_hash_param scalars nodes 0 value
let seeded_hash seed value = seeded_hash_param 10 100 seed value

(* Tables with the program's own equality and hash *)

module type HashedType = sig type t val equal : t -> t -> bool val hash : t -> int end
module type SeededHashedType = sig type t val equal : t -> t -> bool val hash : int -> t -> int end

module type SeededS = sig
  type key
  type 'a t

  val create : ?random:bool -> int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : _ t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module type S = sig
  include SeededS

  val create : int -> 'a t
end

module MakeSeeded (Key : SeededHashedType) : SeededS with type key = Key.t = struct
  type key = Key.t
  type nonrec 'a t = (key, 'a) t

  let code key = Key.hash 0 key land 0x3fff_ffff
  let same stored key = Key.equal key stored
  let add table key value = __insert table (code key) key value
  let mem table key = __lookup same table.__store (code key) key <> 0
  let find table key = __find same table (code key) key
  let find_opt table key = __find_opt same table (code key) key
  let find_all table key = __find_all same table (code key) key
  let replace table key value = __replace same table (code key) key value
  let remove table key = __remove same table (code key) key
  let add_seq table pairs = Seq.iter (fun (key, value) -> add table key value) pairs
  let replace_seq table pairs = Seq.iter (fun (key, value) -> replace table key value) pairs
  let of_seq pairs = let table = __create 16 in replace_seq table pairs; table
  let create = create
  let clear = clear
  let reset = reset
  let copy = copy
  let length = length
  let stats = stats
  let iter = iter
  let fold = fold
  let filter_map_inplace = filter_map_inplace
  let to_seq = to_seq
  let to_seq_keys = to_seq_keys
  let to_seq_values = to_seq_values
end

module Make (Key : HashedType) : S with type key = Key.t = struct
  include MakeSeeded (struct type t = Key.t let equal = Key.equal let hash (_ : int) key = Key.hash key end)

  let create wanted = create wanted
end
