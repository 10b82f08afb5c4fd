type 'a cell = Nil | Cons of 'a * 'a stream
and 'a stream = 'a cell lazy_t

let rec from n = lazy (Printf.printf "<%d>" n; Cons (n, from (n + 1)))
let rec take n s = match (n, s) with 0, _ | _, lazy Nil -> [] | n, lazy (Cons (x, rest)) -> x :: take (n - 1) rest
let rec map f s = lazy (match s with lazy Nil -> Nil | lazy (Cons (x, rest)) -> Cons (f x, map f rest))
let second = function lazy (Cons (_, lazy (Cons (x, _)))) -> Some x | _ -> None
let () = List.iter print_string (take 3 (map string_of_int (from 1))); print_newline ()
let () = Option.iter print_int (second (from 7)); print_newline ()

(* A pattern forces even what it does not use, and does so as soon as it is reached. *)
let noisy text = lazy (print_string text)
let a = noisy "a"
let (lazy _) = a
let wait (lazy ()) () = ()
let later = wait (noisy "b")
let () = print_string "c"; later ()
let () = try match lazy (raise Exit) with lazy () -> () | exception Exit -> print_string "wrong"
  with Exit -> print_endline "d"
