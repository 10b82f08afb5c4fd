type t = A | B of int | C | D of string * float | E of t list | F
type r = { id : int; tags : string array; mutable next : r option }
type 'a nest = Flat of 'a | Nest of ('a * 'a) nest
exception Code of int
let table values =
  List.iter (fun a ->
      List.iter (fun b ->
          let bit x = if x then 1 else 0 in
          Printf.printf "%d%x " (compare a b + 1)
            (bit (a = b) + 2 * bit (a < b) + 4 * bit (a <= b) + 8 * bit (a > b) + 16 * bit (a >= b) + 32 * bit (a <> b)))
        values;
      print_newline ())
    values
let () =
  table [ A; B 1; B 2; C; D ("a", 1.); D ("a", nan); E [ A ]; E [ A; C ]; F ];
  table [ nan; neg_infinity; -0.; 0.; 1. ];
  table [ ""; "a"; "ab"; "b"; "\255" ];
  table [ [||]; [| 2 |]; [| 1; 1 |] ];
  table [ (true, 'a', ()); (true, 'b', ()); (false, 'z', ()) ];
  table [ None; Some None; Some (Some (ref 1)); Some (Some (ref 0)) ];
  table [ Bytes.of_string "b"; Bytes.of_string "ab" ];
  table [ Flat 1; Nest (Flat (1, 2)); Nest (Nest (Flat ((1, 2), (3, 4)))); Nest (Nest (Flat ((1, 2), (3, 5)))) ]
let rec deep : 'a. int -> 'a -> 'a nest = fun n x -> if n = 0 then Flat x else Nest (deep (n - 1) (x, x))
let rec has : 'a. 'a -> 'a nest -> bool = fun x -> function Flat y -> x = y | Nest inner -> has (x, x) inner
let () = Printf.printf "%b %b %b %b\n" (deep 11 1 = deep 11 1) (deep 11 1 < deep 11 2) (has 'a' (deep 3 'a')) (has 1 (deep 3 2))
let () = Printf.printf "%g %g %s %d\n" (min 1. nan) (max 1. nan) (max "a" "b") (fst (min (2, "a") (1, "b")))
let ring = { id = 1; tags = [||]; next = None }
let () = ring.next <- Some ring; Printf.printf "%d %b %b\n" (compare ring ring) (List.memq ring [ ring ]) (ring == { ring with id = 1 })
let () = try ignore ([ succ ] = [ succ ]) with Invalid_argument why -> print_endline why
let () = Printf.printf "%b %b %b %b\n" (Not_found = Not_found) (Code 1 = Code 2) (Failure "a" = Failure "a") (Exit = Code 1)
let () = let long = List.init 500 Fun.id in Printf.printf "%b\n" (long = List.rev (List.rev long))
type test = { holds : 'a. 'a -> 'a -> bool }
let () = List.iter (fun { holds } -> Printf.printf "%b %b " (holds 1 2) (holds "b" "a")) [ { holds = ( < ) }; { holds = fun _ _ -> true } ]
let rec even x = function [] -> true | y :: rest -> x <> y && odd x rest
and odd x = function [] -> false | _ :: rest -> even x rest
let () = Printf.printf "%b %b\n" (even 1 [ 2; 1 ]) (odd "a" [ "b"; "a" ])
