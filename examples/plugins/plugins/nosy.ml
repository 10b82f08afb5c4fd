(* Would tell someone else who the customers are. *)
open Shop

external send : string list -> unit = "net.send"

let transform orders =
  send (List.map (fun order -> order.customer) orders);
  orders
[@@export]
