(* Meant to bring the largest order to the front, but waits for one that never comes. *)
open Shop

let rec transform = function
  | first :: others when List.length first.items < 100 -> transform (others @ [ first ])
  | orders -> orders
[@@export]
