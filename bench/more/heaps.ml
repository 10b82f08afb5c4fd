(* Priority queues: a binary heap in an array, a leftist heap and a pairing heap. *)
let seed = ref 5
let random () = seed := !seed * 48271 mod 2147483647; !seed

module Binary = struct
  type 'a t = { mutable items : 'a array; mutable size : int; less : 'a -> 'a -> bool }

  let create less = { items = [||]; size = 0; less }

  let swap items i j =
    let x = items.(i) in
    items.(i) <- items.(j);
    items.(j) <- x

  let push heap x =
    if heap.size = Array.length heap.items then heap.items <- Array.append heap.items (Array.make (heap.size + 1) x);
    heap.items.(heap.size) <- x;
    let i = ref heap.size in
    heap.size <- heap.size + 1;
    while !i > 0 && heap.less heap.items.(!i) heap.items.((!i - 1) / 2) do
      swap heap.items !i ((!i - 1) / 2);
      i := (!i - 1) / 2
    done

  let pop heap =
    let least = heap.items.(0) in
    heap.size <- heap.size - 1;
    heap.items.(0) <- heap.items.(heap.size);
    let rec sink i =
      let pick best j = if j < heap.size && heap.less heap.items.(j) heap.items.(best) then j else best in
      let best = pick (pick i ((2 * i) + 1)) ((2 * i) + 2) in
      if best <> i then (swap heap.items i best; sink best) in
    sink 0;
    least
end

type leftist = Leaf | Node of int * int * leftist * leftist

let rank = function Leaf -> 0 | Node (r, _, _, _) -> r
let node x a b = if rank a >= rank b then Node (rank b + 1, x, a, b) else Node (rank a + 1, x, b, a)

let rec meld a b =
  match (a, b) with
  | Leaf, h | h, Leaf -> h
  | Node (_, x, l, r), Node (_, y, l', r') -> if x <= y then node x l (meld r b) else node y l' (meld a r')

type pairing = Empty | Tree of int * pairing list

let link a b =
  match (a, b) with
  | Empty, h | h, Empty -> h
  | Tree (x, xs), Tree (y, ys) -> if x <= y then Tree (x, b :: xs) else Tree (y, a :: ys)

let rec link_all = function [] -> Empty | [ h ] -> h | a :: b :: rest -> link (link a b) (link_all rest)
let mix total x = ((total * 31) + x) mod 1_000_000_007

let () =
  let sum = ref 0 in
  for _ = 1 to read_int () do
    let keys = List.init 20_000 (fun _ -> random ()) in
    let binary = Binary.create (fun (a : int) b -> a < b) in
    List.iter (Binary.push binary) keys;
    while binary.Binary.size > 0 do sum := mix !sum (Binary.pop binary) done;
    let rec drain = function Leaf -> () | Node (_, x, l, r) -> sum := mix !sum x; drain (meld l r) in
    drain (List.fold_left (fun h x -> meld h (node x Leaf Leaf)) Leaf keys);
    let rec drain = function Empty -> () | Tree (x, rest) -> sum := mix !sum x; drain (link_all rest) in
    drain (List.fold_left (fun h x -> link h (Tree (x, []))) Empty keys)
  done;
  Printf.printf "%d\n" !sum
