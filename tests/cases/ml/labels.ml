(* Labelled and optional arguments: their order, partial application, defaults, and when those are computed. *)
let say text value = print_string text; value
let sub ~left ~right = left - right
let range ?(step = say "default " 1) ?from ~until () =
  let rec go n = if n >= until then [] else n :: go (n + step) in
  go (match from with Some n -> n | None -> 0)
let show l = print_endline (String.concat "," (List.map string_of_int l))
let rec count ?(so_far = 0) = function [] -> so_far | _ :: rest -> count ~so_far:(so_far + 1) rest
let twice ~f x = f (f x)
let greet ?(punctuation = "!") ?title:(t : string = "") name = t ^ name ^ punctuation
let apply (f : string -> string) = f "you"
let relay ?step until = range ?step ~until ()
let pair ~(first : int) ~second:(a, b) = first + a + b
let unknown f = f ~x:1 ~y:2

let () =
  show [ sub ~right:1 ~left:5; sub 5 1; (sub ~right:2) ~left:9; sub ~right:(say "r" 1) ~left:(say "l" 2) ];
  show (range ~until:3 ());
  show (range ~until:9 ~from:1 ~step:4 ());
  show (relay ~step:2 5);
  let later = range ~from:(say "from " 7) in
  print_string "then ";
  show (later ~until:9 ());
  List.iter show (List.map relay [ 1; 2 ]);
  show [ count [ 1; 2; 3 ]; twice 3 ~f:succ; 4 |> twice ~f:pred; pair ~second:(1, 2) ~first:3 ];
  print_endline (apply greet ^ greet ~title:"Dr " "No" ^ ("x" |> greet) ^ greet ?punctuation:None "y");
  show [ unknown (fun ~x ~y -> x - y) ]
