(* A tenth off for ten or more. *)
open Shop

let cheaper item = if item.count >= 10 then { item with price = 0.9 *. item.price } else item
let transform orders = List.map (fun order -> { order with items = List.map cheaper order.items }) orders [@@export]
