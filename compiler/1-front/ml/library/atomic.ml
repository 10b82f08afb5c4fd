(* References with compound operations. A program has one thread, so each is atomic as it stands. *)

type 'a t = { mutable __held : 'a }

let make x = { __held = x }
let get cell = cell.__held
let set cell x = cell.__held <- x
let exchange cell x = let before = get cell in set cell x; before
let compare_and_set cell seen x = get cell == seen && (set cell x; true)
let fetch_and_add cell n = exchange cell (get cell + n)
let incr cell = set cell (get cell + 1)
let decr cell = set cell (get cell - 1)
