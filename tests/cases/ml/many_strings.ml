(* So many cases are searched, not tried in turn. *)

let number = function
  | "" -> 0 | "a" -> 1 | "ab" -> 2 | "abc" -> 3 | "b" -> 4 | "\255" -> 5 | "\000" -> 6
  | "z\200" -> 7 | "zz" -> 8 | "k0" -> 9 | "k7" -> 10 | "k14" -> 11 | "k21" -> 12 | "k28" -> 13
  | "k4" -> 14 | "k11" -> 15 | "k18" -> 16 | "k25" -> 17 | "k1" -> 18 | "k8" -> 19 | "k15" -> 20
  | "k22" -> 21 | "k29" -> 22 | "k5" -> 23 | "k12" -> 24 | "k19" -> 25 | "k26" -> 26 | "k2" -> 27
  | "k9" -> 28 | "k16" -> 29 | "k23" -> 30 | "k30" -> 31 | "k6" -> 32 | "k13" -> 33 | "k20" -> 34
  | "k27" -> 35 | "k3" -> 36 | "k10" -> 37 | "k17" -> 38 | "k24" -> 39
  | other -> - String.length other

let () =
  List.iter
    (fun text -> Printf.printf "%d " (number text))
    ([ ""; "a"; "aa"; "ab"; "abc"; "abcd"; "b"; "\255"; "\255\255"; "\000"; "z\200"; "zz"; "z" ]
    @ List.init 33 (Printf.sprintf "k%d"))
