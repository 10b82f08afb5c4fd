let p text value = print_string text; value
let line = print_newline
exception E
type r = { a : int; b : int; mutable c : int }
type v = V of int * int
let add a b = a + b
let staged a = print_string "K"; fun b -> a + b
let () =
  ignore (add (p "a" 1) (p "b" 1)); line ();
  ignore (staged (p "a" 1) (p "b" 1)); line ();
  ignore (staged 1 (p "b" 1)); line ();
  ignore (p "b" 1 |> staged (p "a" 1)); line ();
  ignore (staged (p "a" 1) @@ p "b" 1); line ();
  ignore (p "a" 1, p "b" 2, p "c" 3); line ();
  ignore (V (p "a" 1, p "b" 2)); line ();
  ignore [ p "a" 1; p "b" 2 ]; ignore [| p "a" 1; p "b" 2 |]; line ();
  ignore (p "a" 1 + p "b" 2 * p "c" 3); ignore (p "a" 1 > p "b" 2); ignore (max (p "a" 1) (p "b" 2)); line ();
  ignore (p "a" false && p "b" true); ignore (p "a" false || p "b" true); line ();
  (match p "a" 1, p "b" 2 with 1, _ -> () | _ -> ()); line ();
  (match p "a" 1, p "b" 2 with 1, _ -> () | _ -> () | exception E -> ()); line ();
  let _x, _y = p "a" 1, p "b" 2 in line ();
  let _x = p "a" 1 and _y = p "b" 2 in line ();
  let r = { b = p "b" 1; c = p "c" 1; a = p "a" 1 } in line ();
  ignore { (p "r" r) with b = p "b" 1; a = p "a" 1 }; line ();
  (p "r" r).c <- p "v" 1; line ();
  (p "r" [| 1 |]).(p "i" 0) <- p "v" 1; line ();
  Bytes.set (p "r" (Bytes.create 1)) (p "i" 0) (p "v" 'a'); line ();
  p "r" (ref 1) := p "v" 1; line ();
  ignore (p "s" "a").[p "i" 0]; ignore (compare (p "a" true) (p "b" true)); line ();
  for _ = p "a" 1 to p "b" 0 do () done; line ();
  print_int (compare (p "a" 1) (p "b" 1)); print_int (compare (p "a" [ 1 ]) (p "b" [ 1 ])); line ();
  Printf.printf "<%d %s>" (p "a" 1) (p "b" "x"); line ();
  let later = Printf.printf "<%d %d>" (p "a" 1) in print_string "|"; later 2; line ();
  let n = ref 0 in
  let next () = incr n; !n in
  let x, y, z = !n, next (), !n in
  Printf.printf "%d %d %d\n" x y z;
  let peek { c; _ } () = c in
  let early = peek r in
  r.c <- 9;
  print_int (early ()); line ()
