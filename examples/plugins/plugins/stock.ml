(* Cuts each order down to what is on the shelves, and says so. *)
open Shop

let available item = Option.map (fun left -> { item with count = min item.count left }) (stock item.product)

let fill order =
  let items = List.filter_map available order.items in
  if items = order.items then order
  else { order with items; note = Some (String.concat ", " (Option.to_list order.note @ [ "cut to our stock" ])) }

let transform orders = List.map fill orders [@@export]
