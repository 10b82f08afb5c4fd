(* Random operations on maps and sets. The order in which `exists` visits the keys shows the shape of each tree. *)
open Check
module M = Map.Make (Int)
module S = Set.Make (Int)

let trace = Buffer.create 64
let note k = Buffer.add_string trace (int k ^ " ")
let noted k result = note k; result
let key () = Random.int 60
let odd k = noted k (k mod 3 > 0)
let look show x = Buffer.add_string trace (outcome show x ())

let exercise name start shape operations =
  let pool = Array.make 4 start and pick pool = pool.(Random.int 4) in
  let grow = snd (List.hd operations) in
  List.iter
    (fun (title, operation) ->
      Buffer.clear trace;
      for _ = 1 to 150 do
        for _ = 1 to 6 do let i = Random.int 4 in pool.(i) <- grow pool.(i) pool.(i) (key ()) done;
        let a = pick pool in
        let b = pick pool in
        let made = operation a b (key ()) in
        shape made;
        pool.(Random.int 4) <- (if Random.int 9 = 0 then start else made)
      done;
      print_endline (name ^ "." ^ title ^ " " ^ Digest.to_hex (Digest.string (Buffer.contents trace))))
    operations

let asking show question a b k = look show (fun () -> question a b k); a
let binding = pair int int

let () =
  let open M in
  let sum k x y = noted k (if k land 1 = 0 then Some (x + y) else None) in
  exercise "Map" empty (fun m -> ignore (exists (fun k v -> note k; noted v false) m))
    [ ("add", fun a _ k -> add k (Random.int 3) a); ("remove", fun a _ k -> remove k a);
      ("singleton", fun _ _ k -> singleton k 1);
      ("update", fun a _ k -> update k (function None | Some 0 -> Some k | Some _ -> None) a);
      ("merge", fun a b _ -> merge (fun k x y -> sum k (Option.value x ~default:1) (Option.value y ~default:2)) a b);
      ("union", fun a b _ -> union sum a b); ("filter", fun a _ _ -> filter (fun k _ -> odd k) a);
      ("filter_map", fun a _ _ -> filter_map (fun k v -> sum k v 1) a);
      ("partition", fun a _ k -> (if k < 30 then fst else snd) (partition (fun k _ -> odd k) a));
      ("split", fun a _ k -> match split k a with low, Some _, _ -> low | _, None, high -> high);
      ("map", fun a _ _ -> mapi (fun k v -> noted k v) (map (fun v -> noted v (v land 7)) a));
      ("sequences", fun a b k -> add_seq (to_seq_from k a) (of_seq (Seq.append (to_rev_seq b) (to_seq b))));
      ("find", asking int (fun a _ k -> find k a)); ("find_opt", asking (option int) (fun a _ k -> find_opt k a));
      ("tests", asking (list bool)
        (fun a b k -> [ mem k a; is_empty a; equal ( = ) a b; for_all (fun j _ -> noted j (j <> k)) a ]));
      ("numbers", asking ints
        (fun a b _ -> [ cardinal a; compare Int.compare a b; fold (fun k v t -> (t * 3 + k + v) mod 997) a 0 ]));
      ("ends", asking (list binding) (fun a _ _ -> [ min_binding a; max_binding a; choose a ] @ bindings a));
      ("searches", asking (list binding)
        (fun a _ k -> [ find_first (fun j -> noted j (j > k)) a; find_last (fun j -> j < k) a ]));
      ("options", asking (list (option binding)) (fun a _ k ->
           [ min_binding_opt a; max_binding_opt a; choose_opt a; find_first_opt (( < ) k) a;
             find_last_opt (( > ) k) a ]));
      ("iter", asking unit (fun a _ _ -> iter (fun k _ -> note k) a));
      ("sharing", asking (list bool) (fun a _ k -> [ remove 99 a == a; filter (fun _ _ -> true) a == a ])) ]

let () =
  let open S in
  exercise "Set" empty (fun s -> ignore (exists (fun k -> noted k false) s))
    [ ("add", fun a _ k -> add k a); ("remove", fun a _ k -> remove k a); ("singleton", fun _ _ k -> singleton k);
      ("union", fun a b _ -> union a b); ("inter", fun a b _ -> inter a b); ("diff", fun a b _ -> diff a b);
      ("filter", fun a _ _ -> filter odd a);
      ("partition", fun a _ k -> (if k < 30 then fst else snd) (partition odd a));
      ("map", fun a _ k -> map (fun j -> noted j (j * k mod 60)) a);
      ("filter_map", fun a _ k -> filter_map (fun j -> if odd j then Some ((j + k) mod 60) else None) a);
      ("split", fun a _ k -> match split k a with low, true, _ -> low | _, false, high -> high);
      ("of_list", fun _ _ k -> of_list (List.init (k / 2) (fun _ -> key ())));
      ("sequences", fun a b k -> add_seq (to_seq_from k a) (of_seq (Seq.append (to_rev_seq b) (to_seq b))));
      ("find", asking int (fun a _ k -> find k a));
      ("tests", asking (list bool) (fun a b k ->
           [ mem k a; is_empty a; equal a b; subset a b; subset (inter a b) b; disjoint a b;
             for_all (fun j -> noted j (j <> k)) a ]));
      ("numbers", asking ints (fun a b _ -> [ cardinal a; compare a b; fold (fun k t -> (t * 3 + k) mod 997) a 0 ]));
      ("ends", asking ints
        (fun a _ k -> [ min_elt a; max_elt a; choose a; find_first (( < ) k) a; find_last (( > ) k) a ] @ elements a));
      ("options", asking (list (option int)) (fun a _ k ->
           [ min_elt_opt a; max_elt_opt a; choose_opt a; find_opt k a; find_first_opt (( < ) k) a;
             find_last_opt (( > ) k) a ]));
      ("iter", asking unit (fun a _ _ -> iter note a));
      ("sharing", asking (list bool) (fun a _ k -> [ add k a == a; map Fun.id a == a ])) ]

module Caseless = Hashtbl.Make (struct
  type t = string
  let equal a b = String.lowercase_ascii a = String.lowercase_ascii b
  let hash key = - Hashtbl.hash (String.lowercase_ascii key)
end)

module Seeded = Hashtbl.MakeSeeded (struct type t = int let equal = Int.equal let hash = Hashtbl.seeded_hash end)

let () =
  let open Caseless in
  let table = of_seq (List.to_seq (List.init 70 (fun i -> ("k" ^ int (i * 7 mod 50), i)))) in
  add table "K7" 1; replace table "K14" 2; remove table "K21";
  once "Hashtbl.Make" (seq (pair str int)) (fun () -> to_seq table);
  once "its lookups" ints (fun () -> find table "K0" :: length table :: find_all table "k7");
  once "MakeSeeded" (seq int) (fun () -> Seeded.(to_seq_keys (of_seq (List.to_seq (shuffled 20)))));
  let plain = Hashtbl.rebuild ~random:false (Hashtbl.of_seq (List.to_seq (List.init 99 (fun i -> (i, i))))) in
  once "stats" ints (fun () ->
      let { Hashtbl.num_bindings; num_buckets; max_bucket_length; bucket_histogram } = Hashtbl.stats plain in
      num_bindings :: num_buckets :: max_bucket_length :: Array.to_list bucket_histogram);
  each2 "hash_param" int [ 0; 1; 3; 20 ] [ 1; 4; 100 ]
    (fun scalars nodes -> Hashtbl.hash_param scalars nodes (shuffled 9));
  each "seeds" int [ 0; 1; -5 ]
    (fun seed -> Hashtbl.seeded_hash seed "a" + Hashtbl.seeded_hash_param 2 9 seed (1.5, [ 2 ]));
  once "randomize" bool (fun () -> Hashtbl.randomize (); Hashtbl.is_randomized ())
