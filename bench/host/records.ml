(* The guest of beside_lua.c. *)
type person = { name : string; age : int; score : float }

let add a b = a + b [@@export]
let older people = List.map (fun p -> { p with age = p.age + 1 }) people [@@export]
