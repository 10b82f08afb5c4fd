(* What the programs beside this one share. Each prints a line for a function: its result or exception on every input,
   after what its callbacks were given, in order. *)

let int = string_of_int
let bool = string_of_bool
let unit () = "()"
let char = Printf.sprintf "%C"
let str = Printf.sprintf "%S"
let bytes b = str (Bytes.to_string b)
let real x = if x <> x then "nan" else Printf.sprintf "%h" x
let list show items = "[" ^ String.concat ";" (List.map show items) ^ "]"
let array show items = list show (Array.to_list items)
let seq show items = list show (List.of_seq items)
let option show = function None -> "None" | Some x -> "Some " ^ show x
let pair left right (a, b) = "(" ^ left a ^ "," ^ right b ^ ")"
let ints = list int

let seen x = Printf.printf "<%d>" x; x
let seen_char c = Printf.printf "<%s>" (Char.escaped c); c
let see x = ignore (seen x)

let outcome show f x =
  match f x with
  | result -> show result
  | exception (Queue.Empty | Stack.Empty) -> "Empty"
  | exception Lazy.Undefined -> "Undefined"
  | exception Exit -> "Exit"
  | exception failure -> Printexc.to_string failure

let each name show inputs f =
  print_string (name ^ ":");
  List.iter (fun x -> print_char ' '; print_string (outcome show f x)) inputs;
  print_newline ()

let once name show f = each name show [ () ] f
let product xs ys = List.concat_map (fun x -> List.map (fun y -> (x, y)) ys) xs
let each2 name show xs ys f = each name show (product xs ys) (fun (x, y) -> f x y)

(* Runs several functions of one type, numbering them. *)
let all name show inputs functions = List.iteri (fun i f -> each (name ^ " " ^ int i) show inputs f) functions
let all2 name show xs ys functions = List.iteri (fun i f -> each2 (name ^ " " ^ int i) show xs ys f) functions

(* Keyed items with many ties, to show what a sort does with equal ones. *)
let shuffled count = List.init count (fun i -> (((i * i * 7) + (i * 3) + count) mod 11, i))
let by_key (a, _) (b, _) = a - b
let traced_by_key (a, i) (b, j) = see ((100 * i) + j); a - b
