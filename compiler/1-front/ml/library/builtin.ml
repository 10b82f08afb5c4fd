(* The types and exceptions that the compiler itself knows by name. Those without a definition are F's own. *)

type int
type char
type int32
type int64
type nativeint
type float
type string
type bytes
type exn
type 'a array
type bool = false | true
type 'a list = [] | ( :: ) of 'a * 'a list
type 'a option = None | Some of 'a

(* Programs can't name the states. Lazy reaches them through the type of the field. *)
open struct type 'a state = Delayed of (unit -> 'a) | Forced of 'a | Raised of exn end
type 'a lazy_t = { mutable __state : 'a state }

exception Division_by_zero
exception Invalid_argument of string
exception Match_failure of (string * int * int)
exception Assert_failure of (string * int * int)

(* Where a format writes. `__call` runs the printer of a %a or %t. *)
type ('b, 'c) __sink = { __put : string -> unit; __call : ('b -> 'c) -> unit; __flush : unit -> unit }

(* `__collect k` takes the format's arguments, and then gives k a function that writes them out. *)
type ('a, 'b, 'c, 'd) format4 = { __text : string; __collect : ((('b, 'c) __sink -> unit) -> 'd) -> 'a }
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4
