(* Arrays. Every access is checked, the "unsafe" ones too. *)

type 'a t = 'a array

external length : 'a array -> int = "%array_length"
external get : 'a array -> int -> 'a = "%array_get"
external set : 'a array -> int -> 'a -> unit = "%array_set"
external unsafe_get : 'a array -> int -> 'a = "%array_get"
external unsafe_set : 'a array -> int -> 'a -> unit = "%array_set"
external __new : int -> 'a -> 'a array = "%new_array"
external __move : 'a array -> int -> 'a array -> int -> int -> unit = "%copy_array"

let __max_length = 0x3f_ffff_ffff_ffff
let make count x = if __below __max_length count then invalid_arg "Array.make" else __new count x
let create_float count = if __below __max_length count then invalid_arg "Array.create_float" else __new count 0.

let init count f =
  if count < 0 then invalid_arg "Array.init"
  else if count = 0 then [||]
  else begin
    let made = make count (f 0) in
    for i = 1 to length made - 1 do set made i (f i) done;
    made
  end

let make_matrix rows columns x =
  let matrix = make rows [||] in
  for i = 0 to length matrix - 1 do set matrix i (make columns x) done;
  matrix

(* Copying *)

let __part items start count =
  if count = 0 then [||]
  else begin
    let part = __new count (get items start) in
    __move items start part 0 count;
    part
  end

let copy items = __part items 0 (length items)
let sub items start count =
  if __within (length items) start count then __part items start count else invalid_arg "Array.sub"

let concat arrays =
  match List.find_opt (fun items -> length items > 0) arrays with
  | None -> [||]
  | Some sample ->
      let all = __new (List.fold_left (fun total items -> total + length items) 0 arrays) (get sample 0) in
      ignore (List.fold_left (fun at items -> __move items 0 all at (length items); at + length items) 0 arrays);
      all

let append front back = concat [ front; back ]

let fill items start count x =
  if not (__within (length items) start count) then invalid_arg "Array.fill";
  for i = start to start + count - 1 do set items i x done

let blit source from target at count =
  if __within (length source) from count && __within (length target) at count then __move source from target at count
  else invalid_arg "Array.blit"

(* Traversals *)

let iteri (f : int -> 'a -> unit) items = for i = 0 to length items - 1 do f i (get items i) done
let iter (f : 'a -> unit) items = for i = 0 to length items - 1 do f (get items i) done
let mapi f items = init (length items) (fun i -> f i (get items i))
let map f items = init (length items) (fun i -> f (get items i))

let fold_left f start items =
  let rec go i total = if i < length items then go (i + 1) (f total (get items i)) else total in
  go 0 start

let fold_right f items start =
  let rec go i total = if i >= 0 then go (i - 1) (f (get items i) total) else total in
  go (length items - 1) start

let fold_left_map f start items =
  let state = ref start in
  let made = map (fun x -> let next, y = f !state x in state := next; y) items in
  (!state, made)

let __common_length complaint left right = if length left = length right then length left else invalid_arg complaint

let iter2 (f : 'a -> 'b -> unit) left right =
  for i = 0 to __common_length "Array.iter2: arrays must have the same length" left right - 1 do
    f (get left i) (get right i)
  done

let map2 f left right =
  let count = __common_length "Array.map2: arrays must have the same length" left right in
  init count (fun i -> f (get left i) (get right i))

let combine left right = init (__common_length "Array.combine" left right) (fun i -> (get left i, get right i))
let split pairs = (map fst pairs, map snd pairs)

(* Searching *)

let __any_index count holds =
  let rec go i = i < count && (holds i || go (i + 1)) in
  go 0

let exists holds items = __any_index (length items) (fun i -> holds (get items i))
let for_all holds items = not (exists (fun x -> not (holds x)) items)
let mem x items = exists (fun y -> compare y x = 0) items
let memq x items = exists (fun y -> y == x) items

let exists2 holds left right =
  __any_index (__common_length "Array.exists2" left right) (fun i -> holds (get left i) (get right i))

let for_all2 holds left right =
  not (__any_index (__common_length "Array.for_all2" left right) (fun i -> not (holds (get left i) (get right i))))

let find_map f items =
  let rec go i = if i < length items then match f (get items i) with None -> go (i + 1) | found -> found else None in
  go 0

let find_opt wanted items = find_map (fun x -> if wanted x then Some x else None) items

(* Conversions *)

let to_list items = fold_right (fun x rest -> x :: rest) items []

let of_list items =
  match items with
  | [] -> [||]
  | first :: _ ->
      let made = __new (List.length items) first in
      List.iteri (fun i x -> set made i x) items;
      made

let to_seq items = Seq.__indexed (fun () -> length items) (fun i -> get items i)
let to_seqi items = Seq.__indexed (fun () -> length items) (fun i -> (i, get items i))
let of_seq items = of_list (List.of_seq items)

(* Sorting *)

(* A bottom-up heap sort with three children a node. It is not stable, and a program can see where equal items land:
   this shape of heap puts them where ocamlopt does. *)
let sort order items =
  let larger i j = if order (get items i) (get items j) < 0 then j else i in
  let largest_child size first =
    if first + 2 < size then larger (larger first (first + 1)) (first + 2)
    else if first + 1 < size then larger first (first + 1)
    else first in
  let rec sink size hole x =
    let first = 3 * hole + 1 in
    let child = if first < size then largest_child size first else hole in
    if child <> hole && order (get items child) x > 0 then begin
      set items hole (get items child);
      sink size child x
    end
    else set items hole x in
  let rec lower_hole size hole =
    let first = 3 * hole + 1 in
    if first >= size then hole
    else begin
      let child = largest_child size first in
      set items hole (get items child);
      lower_hole size child
    end in
  let rec lift hole x =
    let parent = (hole - 1) / 3 in
    if hole > 0 && order (get items parent) x < 0 then begin
      set items hole (get items parent);
      lift parent x
    end
    else set items hole x in
  let size = length items in
  for i = (size + 1) / 3 - 1 downto 0 do sink size i (get items i) done;
  for last = size - 1 downto 1 do
    let x = get items last in
    set items last (get items 0);
    lift (lower_hole last 0) x
  done

(* A merge sort with half an array of extra room: the upper half is sorted first, and the lower half then takes the
   place that it left. *)
let stable_sort order items =
  let insertion from target at count =
    for i = 0 to count - 1 do
      let x = get items (from + i) in
      let rec place hole =
        if hole > at && order (get target (hole - 1)) x > 0 then begin
          set target hole (get target (hole - 1));
          place (hole - 1)
        end
        else set target hole x in
      place (at + i)
    done in
  (* The lower run is in `items`, and the upper in `upper`. *)
  let merge i i_stop upper j j_stop target at =
    let rec go i x j y at =
      if order x y <= 0 then begin
        set target at x;
        if i + 1 < i_stop then go (i + 1) (get items (i + 1)) j y (at + 1)
        else if upper != target then __move upper j target (at + 1) (j_stop - j)
      end
      else begin
        set target at y;
        if j + 1 < j_stop then go i x (j + 1) (get upper (j + 1)) (at + 1)
        else for k = i to i_stop - 1 do set target (at + 1 + k - i) (get items k) done
      end in
    go i (get items i) j (get upper j) at in
  let rec sort_into from target at count =
    if count <= 5 then insertion from target at count
    else halves from count target (at + count / 2) target at
  and halves from count upper upper_at target at =
    let low = count / 2 in
    let high = count - low in
    sort_into (from + low) upper upper_at high;
    sort_into from items (from + high) low;
    merge (from + high) (from + count) upper upper_at (upper_at + high) target at in
  let size = length items in
  if size <= 5 then insertion 0 items 0 size else halves 0 size (__new (size - size / 2) (get items 0)) 0 items 0

let fast_sort order items = stable_sort order items

(* Older names, which textbooks use *)

let create count x = make count x
let create_matrix rows columns x = make_matrix rows columns x
let make_float count = create_float count

module Floatarray = struct
  let create count = { __floats = create_float count }
  let length items = length items.__floats
  let get items i = get items.__floats i
  let set items i x = set items.__floats i x
  let unsafe_get items i = get items i
  let unsafe_set items i x = set items i x
end
