(* What the host and its plug-ins agree on. A plug-in exports `transform : order list -> order list`. *)
type item = { product : string; count : int; price : float }
type order = { customer : string; items : item list; note : string option }

external stock : string -> int option = "shop.stock"
