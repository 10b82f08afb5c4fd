(* Comments (* nest *), and may hold "*)" or '"' or {|*)|}. *)
let show = Printf.printf "%d\n"
let () = List.iter show [ 0x1F; 0o17; 0b101; 1_000_000; -0x10; - 3 * - 2; 7 - -2; 2 - 1 - 1; 1 lsl 2 lsl 1 ]
let () = List.iter (Printf.printf "%g ") [ 1.; 1e3; 1.5e-3; 0x1p4; 0x1.8p1; 1_0.2_5; -. 2. ** 2.; 2. ** 3. ** 2.; -(1.5) ]
let () = print_endline "tab\t quote\" \\ \065\x42\o103 \u{3bb} \
                        joined"
let () = print_endline {|raw \n "text"|}; print_endline {end|a |} b|end}
let () = List.iter (fun c -> show (Char.code c)) [ 'a'; '\n'; '\''; '"'; '\\'; '\255'; '\x41'; ' '; '\ ' ]
let x' = 1 and _y = 2;;
show (x' + _y);;
let z = 4 in show z;;
let ( +! ) a b = a + b + 1 and ( *! ) a b = a * b + 1 and ( !! ) r = !r + 100 and ( @: ) a b = a - b
let () = show (1 +! 2 *! 3); show !!(ref 1); show (10 @: 4 @: 3); show (( * ) 2 3); show ((mod) 7 4)
let ( let* ) = Option.bind
let ( and* ) a b = match a, b with Some a, Some b -> Some (a, b) | _ -> None
let () = match (let* a = Some 1 and* b = Some 2 in let* c = Some 3 in Some (a + b + c)) with Some n -> show n | None -> ()
let r = ref 0
let () = if !r = 0 then r := 5 else r := 6; show !r
let () = if false then r := 7; show !r
let () = begin incr r; incr r; end; begin end; show !r
let () = show (1 + if true then 2 else 3 + 4); show @@ 1 + let a = 2 in a * 2
let a, b = 1, 2
let pair = fun (x : int) y : int -> x + y
let () = show (pair a b); for i = 3 downto 1 do print_int i done; for _ = 1 to 0 do assert false done
let () = let n = ref 3 in while !n > 0 do decr n; print_int !n; done; print_newline ()
let grid = [| [| 1; 2 |]; [| 3; 4; |] |]
let () = grid.(1).(0) <- grid.(0).(1) + 10; show grid.(1).(0); print_char "abc".[1]; print_newline ()
type point = { x : int; mutable y : int; } [@@warning "-69"]
let[@inline] origin () = let x = 0 and y = 0 in { x; y }
let () = let p = { (origin ()) with y = 2 } in p.y <- p.y + 1; let { x; y = height; _ } = p in show (x + height)
let same (type a) (v : a) : a = v
let rec depth : type a. a list -> int = function [] -> 0 | _ :: rest -> 1 + depth rest
let () = show (same 3 + depth (same [ "a" ])); ignore (List.map (fun (a, b) -> a, b) [ 1, 2; 3, 4 ])
let () = let v = lazy (print_string "once "; 3) in show (Lazy.force v + Lazy.force v)
let () = Printf.printf "%Ld %ld %lx %nd\n" 5L (-7l) (-1l) 9n
[@@@warning "-32"]
let () = match (::) (1, []) with (::) (x, _) -> if [@warning "-8"] true then show x | [] -> ()
