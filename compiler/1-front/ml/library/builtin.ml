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
type floatarray = { __floats : float array }
type extension_constructor = { __extension : int }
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

(* Where a format writes. `__call` runs the printer of a %a or %t. `__indicate` takes an @ indication, with its two
   numbers. `__compute` takes one whose text has conversions, as a function that writes that text, and the sink itself. *)
type ('b, 'c) __sink = {
  __put : string -> unit;
  __call : ('b -> 'c) -> unit;
  __flush : unit -> unit;
  __indicate : string -> int -> int -> unit;
  __compute : (('b, 'c) __sink -> unit) -> ('b, 'c) __sink -> unit;
}

(* Where a format reads. `__peek` gives the code of the next character, or -1 at the end. *)
type __scanner = {
  __peek : unit -> int;
  __advance : unit -> unit;
  __release : unit -> unit;
  __name : string;
  mutable __characters : int;
  mutable __lines : int;
  mutable __tokens : int;
}

(* `__collect k` takes the format's arguments, and then gives k a function that writes them out. `__scan k` takes the
   readers of its %r, and then gives k a function that reads all the values and waits for their receiver. *)
type ('a, 'b, 'c, 'd, 'e, 'f) format6 = {
  __text : string;
  __collect : ((('b, 'c) __sink -> unit) -> 'f) -> 'a;
  __scan : ((__scanner -> 'b -> 'a -> 'f) -> 'e) -> 'd;
}

type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4
