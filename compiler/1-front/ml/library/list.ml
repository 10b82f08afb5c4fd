(* Lists. A function that takes another runs a local loop, so that specialising it needs no more than inlining. *)

type 'a t = 'a list = [] | ( :: ) of 'a * 'a list

let length items =
  let rec count n = function [] -> n | _ :: rest -> count (n + 1) rest in
  count 0 items

let rec compare_lengths left right =
  match (left, right) with
  | _ :: left, _ :: right -> compare_lengths left right
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1

let rec compare_length_with items n =
  match items with
  | [] -> compare 0 n
  | _ :: rest -> if n > 0 then compare_length_with rest (n - 1) else 1

let cons x rest = x :: rest
let hd = function x :: _ -> x | [] -> failwith "hd"
let tl = function _ :: rest -> rest | [] -> failwith "tl"

let __from items n =
  let rec skip items n = match items with _ :: rest when n > 0 -> skip rest (n - 1) | _ -> items in
  if n < 0 then invalid_arg "List.nth" else skip items n

let nth items n = match __from items n with x :: _ -> x | [] -> failwith "nth"
let nth_opt items n = match __from items n with x :: _ -> Some x | [] -> None

let rec rev_append front back = match front with [] -> back | x :: rest -> rev_append rest (x :: back)
let rev items = rev_append items []
let append front back = front @ back
let rec concat = function [] -> [] | [ last ] -> last | first :: rest -> first @ concat rest
let flatten lists = concat lists

let init count f =
  let rec from i made = if i = count then rev made else from (i + 1) (f i :: made) in
  if count < 0 then invalid_arg "List.init" else from 0 []

(* Traversals *)

let fold_left f start items =
  let rec go total = function [] -> total | x :: rest -> go (f total x) rest in
  go start items

let fold_right f items start =
  let rec go = function [] -> start | x :: rest -> f x (go rest) in
  go items

let iter (f : 'a -> unit) items =
  let rec go = function [] -> () | x :: rest -> f x; go rest in
  go items

let iteri (f : int -> 'a -> unit) items =
  let rec go i = function [] -> () | x :: rest -> f i x; go (i + 1) rest in
  go 0 items

(* Two items a frame halves the depth, and with it the returns that the processor fails to predict. *)
let map f items =
  let rec go = function
    | [] -> []
    | first :: rest -> (
        let x = f first in
        match rest with [] -> [ x ] | second :: rest -> let y = f second in x :: y :: go rest) in
  go items

let mapi f items =
  let rec go i = function [] -> [] | x :: rest -> let y = f i x in y :: go (i + 1) rest in
  go 0 items

let rev_map f items = fold_left (fun made x -> f x :: made) [] items
let filter_map f items = rev (fold_left (fun made x -> match f x with Some y -> y :: made | None -> made) [] items)
let concat_map f items = rev (fold_left (fun made x -> rev_append (f x) made) [] items)

let fold_left_map f start items =
  let rec go state made = function
    | [] -> (state, rev made)
    | x :: rest -> let state, y = f state x in go state (y :: made) rest in
  go start [] items

(* Two lists in step *)

let __fold2 name f start left right =
  let rec go total left right =
    match (left, right) with
    | x :: left, y :: right -> go (f total x y) left right
    | [], [] -> total
    | _ -> invalid_arg name in
  go start left right

let fold_left2 f start left right = __fold2 "List.fold_left2" f start left right
let iter2 (f : 'a -> 'b -> unit) left right = __fold2 "List.iter2" (fun () x y -> f x y) () left right
let rev_map2 f left right = __fold2 "List.rev_map2" (fun made x y -> f x y :: made) [] left right
let map2 f left right = rev (__fold2 "List.map2" (fun made x y -> f x y :: made) [] left right)
let combine left right = rev (__fold2 "List.combine" (fun made x y -> (x, y) :: made) [] left right)

let fold_right2 f left right start =
  let rec go left right =
    match (left, right) with
    | x :: left, y :: right -> f x y (go left right)
    | [], [] -> start
    | _ -> invalid_arg "List.fold_right2" in
  go left right

let __exists2 name holds left right =
  let rec go left right =
    match (left, right) with
    | x :: left, y :: right -> holds x y || go left right
    | [], [] -> false
    | _ -> invalid_arg name in
  go left right

let exists2 holds left right = __exists2 "List.exists2" holds left right
let for_all2 holds left right = not (__exists2 "List.for_all2" (fun x y -> not (holds x y)) left right)

let split pairs =
  let rec go lefts rights = function
    | [] -> (lefts, rights)
    | (x, y) :: rest -> go (x :: lefts) (y :: rights) rest in
  go [] [] (rev pairs)

(* Searching *)

(* The list from the first item that is wanted. *)
let __seek wanted items =
  let rec go items = match items with x :: rest -> if wanted x then items else go rest | [] -> items in
  go items

let exists holds items =
  let rec go = function [] -> false | x :: rest -> holds x || go rest in
  go items

let for_all holds items =
  let rec go = function [] -> true | x :: rest -> holds x && go rest in
  go items

let mem x items = exists (fun y -> compare y x = 0) items
let memq x items = exists (fun y -> y == x) items
let find wanted items = match __seek wanted items with x :: _ -> x | [] -> raise Not_found
let find_opt wanted items = match __seek wanted items with x :: _ -> Some x | [] -> None

let find_map f items =
  let rec go = function [] -> None | x :: rest -> (match f x with None -> go rest | found -> found) in
  go items

let filter wanted items = rev (fold_left (fun kept x -> if wanted x then x :: kept else kept) [] items)
let find_all wanted items = filter wanted items

let filteri wanted items =
  let rec go i kept = function [] -> rev kept | x :: rest -> go (i + 1) (if wanted i x then x :: kept else kept) rest in
  go 0 [] items

let partition_map side items =
  let rec go lefts rights = function
    | [] -> (rev lefts, rev rights)
    | x :: rest -> (
        match side x with
        | Either.Left y -> go (y :: lefts) rights rest
        | Either.Right y -> go lefts (y :: rights) rest) in
  go [] [] items

let partition wanted items =
  let rec go yes no = function
    | [] -> (rev yes, rev no)
    | x :: rest -> if wanted x then go (x :: yes) no rest else go yes (x :: no) rest in
  go [] [] items

(* Association lists *)

let __has_key key (other, _) = compare other key = 0
let __has_same_key key (other, _) = other == key
let __first_value = function (_, value) :: _ -> Some value | [] -> None

let __remove_first unwanted items =
  let rec go = function [] -> [] | x :: rest -> if unwanted x then rest else x :: go rest in
  go items

let assoc key pairs = snd (find (fun pair -> __has_key key pair) pairs)
let assq key pairs = snd (find (fun pair -> __has_same_key key pair) pairs)
let assoc_opt key pairs = __first_value (__seek (fun pair -> __has_key key pair) pairs)
let assq_opt key pairs = __first_value (__seek (fun pair -> __has_same_key key pair) pairs)
let mem_assoc key pairs = exists (fun pair -> __has_key key pair) pairs
let mem_assq key pairs = exists (fun pair -> __has_same_key key pair) pairs
let remove_assoc key pairs = __remove_first (fun pair -> __has_key key pair) pairs
let remove_assq key pairs = __remove_first (fun pair -> __has_same_key key pair) pairs

(* Sorting *)

let merge order left right =
  let rec go left right =
    match (left, right) with
    | x :: xs, y :: ys -> if order x y <= 0 then x :: go xs right else y :: go left ys
    | [], rest | rest, [] -> rest in
  go left right

(* A merge onto an accumulator reverses, so the levels of a sort alternate in direction. `few` sorts two or three
   items; `join` merges two runs of the opposite direction. Both are told whether to produce a rising run. *)
let __merge_sort few join items =
  let rec run rising count items =
    if count <= 3 then few rising count items
    else
      let half = count asr 1 in
      let first, items = run (not rising) half items in
      let second, items = run (not rising) (count - half) items in
      (join rising first second, items) in
  match items with [] | [ _ ] -> items | _ -> fst (run true (length items) items)

let stable_sort order items =
  let few rising count items =
    let ahead x y = order x y <= 0 = rising in
    match items with
    | a :: b :: c :: rest when count = 3 ->
        ( (if ahead a b then if ahead b c then [ a; b; c ] else if ahead a c then [ a; c; b ] else [ c; a; b ]
           else if ahead a c then [ b; a; c ]
           else if ahead b c then [ b; c; a ]
           else [ c; b; a ]),
          rest )
    | a :: b :: rest -> ((if ahead a b then [ a; b ] else [ b; a ]), rest)
    | _ -> (items, []) in
  let join rising first second =
    let rec go x xs y ys made =
      if order x y > 0 = rising then
        match xs with next :: xs -> go next xs y ys (x :: made) | [] -> rev_append ys (y :: x :: made)
      else match ys with next :: ys -> go x xs next ys (y :: made) | [] -> rev_append xs (x :: y :: made) in
    match (first, second) with x :: xs, y :: ys -> go x xs y ys [] | [], rest | rest, [] -> rev rest in
  __merge_sort few join items

let sort order items = stable_sort order items
let fast_sort order items = stable_sort order items

let sort_uniq order items =
  let towards rising x y = let sign = compare (order x y) 0 in if rising then sign else 0 - sign in
  let few rising count items =
    let two a b = match towards rising a b with 0 -> [ a ] | -1 -> [ a; b ] | _ -> [ b; a ] in
    let add low high c =
      match towards rising high c with 0 -> [ low; high ] | -1 -> [ low; high; c ] | _ -> two low c @ [ high ] in
    match items with
    | a :: b :: c :: rest when count = 3 ->
        ((match towards rising a b with 0 -> two b c | -1 -> add a b c | _ -> add b a c), rest)
    | a :: b :: rest -> (two a b, rest)
    | _ -> (items, []) in
  let join rising first second =
    let rec go first second made =
      match (first, second) with
      | x :: xs, y :: ys -> (
          match towards rising x y with
          | 0 -> go xs ys (x :: made)
          | 1 -> go xs second (x :: made)
          | _ -> go first ys (y :: made))
      | [], rest | rest, [] -> rev_append rest made in
    go first second [] in
  __merge_sort few join items

(* Sequences and comparisons *)

let rec to_seq items () = match items with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)
let of_seq items = rev (Seq.fold_left (fun made x -> x :: made) [] items)

let compare (order : 'a -> 'a -> int) left right =
  let rec go left right =
    match (left, right) with
    | x :: left, y :: right -> let sign = order x y in if sign = 0 then go left right else sign
    | _ -> compare_lengths left right in
  go left right

let equal same left right = compare (fun x y -> if same x y then 0 else 1) left right = 0
