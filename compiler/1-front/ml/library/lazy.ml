(* Computations that run at most once. *)

exception Undefined

type 'a t = 'a lazy_t

let __make compute = { __state = Delayed compute }
let from_fun compute = __make compute
let from_val value = { __state = Forced value }
let is_val cell = match cell.__state with Forced _ -> true | Delayed _ | Raised _ -> false

let force cell =
  match cell.__state with
  | Forced value -> value
  | Raised failure -> raise failure
  | Delayed compute -> (
      cell.__state <- Raised Undefined;
      match compute () with
      | value -> cell.__state <- Forced value; value
      | exception failure -> cell.__state <- Raised failure; raise failure)

let force_val cell = force cell
let map f cell = __make (fun () -> f (force cell))
let map_val f cell = if is_val cell then from_val (f (force cell)) else map f cell
let lazy_from_fun compute = from_fun compute
let lazy_from_val value = from_val value
let lazy_is_val cell = is_val cell
