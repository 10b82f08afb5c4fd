let x = 1
module Outer = struct
  let x = x + 1
  type t = { value : int }
  module Inner = struct
    type colour = Red | Green of t
    exception Stop of int
    let x = x * 10
    let ( + ) a b = a + b + 100
  end
  let () = print_string "loaded "
end
module Short = Outer.Inner
module List = struct
  include List
  let sum = fold_left ( + ) 0
end
let () = Printf.printf "%d %d %d %d\n" x Outer.x Short.x Short.(x + 1)
let () = let open Outer in let r = { value = x } in print_int (r.value + { Outer.value = 3 }.Outer.value)
let () = match Short.Green { value = 4 } with Outer.Inner.(Green { Outer.value }) -> print_int value | Short.Red -> ()
let () = print_int (List.sum (List.map succ Outer.[ x; x ]) + Stdlib.List.length [ 1 ])
exception Halt = Short.Stop
let () = try raise (Halt 5) with Outer.Inner.Stop n -> print_int n
type colour = Short.colour = Red | Green of Outer.t
let () = let module Local = struct let twice f v = f (f v) end in print_int (Local.twice succ (if Red = Short.Red then 1 else 0))
let () = let exception Found of int in try List.iter (fun n -> if n > 1 then raise (Found n)) [ 1; 2; 3 ] with Found n -> print_int n
open Outer
let () = print_int x
let x = 7
let () = print_int x; print_newline ()
let () = at_exit (fun () -> print_endline "done")
