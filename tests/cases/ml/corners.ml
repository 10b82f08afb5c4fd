(* Rare but legal programs: each line takes an unusual path from inference to F. *)
type empty
type 'a phantom = P of int
let cast (P n : 'a phantom) : 'b phantom = P n
let same = function P _ as p -> p
let () = print_string (string_of_bool ((same (P 1 : int phantom) : string phantom) = cast (P 1)))
type 'a parser = Parser of (string -> ('a * string) option)
let mk () = Parser (fun _ -> None)
let fail = mk ()
let run (Parser p) s = p s
let () = match run fail "", run fail "" with Some (1, _), Some ("a", _) -> () | _ -> print_string " none"
let f x = let e = List.rev [] in let g y = (x :: e) = (y :: e) in g x && List.mem 1 e = false
let () = print_string (string_of_bool (f "a"))
let eq = (==) and cmp = compare and h = Hashtbl.hash and lt = (>) and mx = max
let () = Printf.printf " %b %d %d %b %s\n" (eq 1 1) (cmp [1] [2]) (h "a") (lt (1,2) (1,1)) (mx "a" "b")
let g a b = [|a|] == [|b|] || (a, ref b) < (b, ref a) || Hashtbl.hash [a] = 0 || a != b
let () = print_string (string_of_bool (g 1. 2.))
let (x, y) as z = ([], None)
let () = print_int (List.length (1 :: x) + List.length ("" :: fst z) + (if y = Some 1 then 1 else 0))
let { contents } = ref 3
type m = { map : 'a 'b. ('a -> 'b) -> 'a list -> 'b list; mutable eqq : 'a. 'a -> 'a -> bool; n : int }
let m = { map = List.map; eqq = (=); n = 1 }
let { map; _ } = m
let m2 = { m with n = 2 }
let () = m2.eqq <- (fun a b -> compare a b <> 0); print_string (string_of_bool (m2.eqq "a" "b")); List.iter print_string (map string_of_int (map succ [contents]))
let () = try print_string (string_of_bool (m = m2)) with Invalid_argument s -> print_string s
let rec a : 'a. 'a list -> int = fun l -> match l with [] -> 0 | x :: r -> b [x = x] + a r
and b l = List.length l
let () = print_int (a ["a"])
let u = (raise : exn -> int -> int)
let () = try ignore (raise Exit 1 2) with Exit -> print_int (List.fold_left (fun a f -> f a) 1 (List.map (+) [1;2]))
let () = List.iter (fun f -> print_string (string_of_bool (f true false))) [(&&); (||)]; print_int (( |> ) 1 succ); List.iter (( @@ ) print_int) [1]
let () = for i = max_int - 1 to max_int do print_char '.' done
module M = struct let r = ref [] let push x = r := x :: !r end
let () = M.push 1; print_int (List.length !M.r)
let rec nat = lazy (0 :: []) and zero () = Lazy.force nat
let () = print_int (List.hd (zero ()))
let k = function () -> 1
let () = print_int (k () + (match () with () when false -> 0 | () -> 1) + (match (), () with (), () -> 1))
let () = print_int (if () = () && compare () () = 0 then 1 else 0)
let e : empty list = [] let () = print_string (string_of_bool (e = e))
type 'a n = Z | S of ('a * 'a) n
let z = function Z as x -> x | S Z as y -> y | S _ -> Z
let () = print_string (string_of_bool ((z (S Z : int n) : string n) = S Z))
let () = let x = assert true in x; let y = if true then (fun x -> x) else (fun x -> x) in print_int (y 1); print_string (y "a")
let () = print_string @@ Printf.sprintf "%5c|%-3b|%3S|%+.2e|%a" 'a' true "" 1. (fun () -> Printf.sprintf "%d") 1
