(* Objects and classes. *)
class virtual shape name = object (self)
  val mutable scale = 1
  method virtual area : int
  method private label = name ^ ":"
  method describe = self#label ^ string_of_int (scale * self#area)
  method grow = scale <- scale + 1
  initializer print_string ("new " ^ name ^ " ")
end
class square ?(name = "square") side = object inherit shape name method area = side * side method side = side end
class loud side = object
  inherit square ~name:"loud" side as parent
  method! describe = String.uppercase_ascii parent#describe
  initializer scale <- 10
end
let shapes = [ (new square 2 :> shape); (new loud 3 :> shape) ]
let () = List.iter (fun s -> s#grow; print_endline s#describe) shapes
let area (s : #shape) = s#area
let () = let s = new square 4 in Printf.printf "%d %b %b\n" (area s) ((s :> shape) = (s :> shape)) (s = new square 4)

class ['a] stack = let made = ref 0 in object (self : 'self)
  val items : 'a list = []
  val number = (incr made; !made)
  method push x = {< items = x :: items >}
  method number = number
  method fold : 'b. ('b -> 'a -> 'b) -> 'b -> 'b = fun f start -> List.fold_left f start items
  method longer (other : 'self) = self#fold (fun n _ -> n + 1) 0 > other#fold (fun n _ -> n + 1) 0
end
class words = object (self) inherit [string] stack method text = self#fold ( ^ ) "" end
let () =
  let s = ((new stack)#push 1)#push 2 and w = ((new words)#push "a")#push "b" in
  Printf.printf "%d %s %b %d\n" (s#fold ( + ) 0) w#text (w#longer (new words)) (s#number + w#number)

class type named = object method name : string end
class even n = object method next = new odd (n + 1) method name = "even" ^ string_of_int n end
and odd n = object method next = new even (n + 1) method name = "odd" ^ string_of_int n end
class from_zero = even 0
let () = print_endline ((new from_zero)#next#next :> named)#name

module Counter : sig
  type amount
  val one : amount
  class counter : amount -> object method add : amount -> unit method show : string end
end = struct
  type amount = int
  let one = 1
  class counter start = object
    val mutable total = start
    method add n = total <- total + n
    method show = string_of_int total
  end
end
class double = object (self) inherit Counter.counter Counter.one method twice n = self#add n; self#add n end
let () = let d = new double in d#twice Counter.one; print_endline d#show

let cell first = object val mutable held = first method get = held method set x = held <- x end
let swap a b = let x = a#get in a#set b#get; b#set x
let () = let a = cell "a" and b = cell "b" in swap a b; print_endline (a#get ^ b#get)

class label : prefix:string -> ?number:int -> unit -> named = fun ~prefix ?(number = 1) () -> object
  method private digits = string_of_int number
  method name = prefix ^ string_of_int number
end
let () = print_endline (new label ~prefix:"n" ())#name

let () =
  let first = (new loud 1 :> shape) in
  let second = Oo.copy first in
  first#grow;
  Printf.printf "%s %s %b\n" first#describe second#describe (Oo.id first < Oo.id second)
