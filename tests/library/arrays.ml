open Check

let arrays = [ [||]; [| 1 |]; [| 3; 4; 3; 6; 5 |] ]
let places = [ -1; 0; 2; 5; 6 ]
let show = array int
let even x = seen x land 1 = 0
let mix a b = seen ((10 * a) + b)
let five () = [| 1; 2; 3; 4; 5 |]
let changed change = let a = five () in change a; a

let () =
  all "making" show [ -1; 0; 3; max_int ] [ (fun n -> Array.make n 7); (fun n -> Array.init (min n 9) seen) ];
  each "create_float" int [ 0; 3 ] (fun n -> Array.length (Array.create_float n));
  each2 "make_matrix" (array show) [ -1; 0; 2 ] [ -1; 0; 2 ] (fun m n -> Array.make_matrix m n 1);
  once "rows differ" (array show) (fun () -> let m = Array.make_matrix 2 2 0 in m.(0).(1) <- 5; m);
  each "get" int places (Array.get (five ()));
  each "set" show places (fun i -> changed (fun a -> Array.set a i 0));
  once "unsafe" show (fun () -> changed (fun a -> Array.unsafe_set a 0 (Array.unsafe_get a 4)));
  all2 "ranges" show places places
    [ Array.sub (five ()); (fun i n -> changed (fun a -> Array.fill a i n 0));
      (fun i n -> changed (fun a -> Array.blit a i a 1 n));
      (fun i n -> changed (fun a -> Array.blit [| 8; 9 |] 0 a i n)) ];
  each2 "append" show arrays arrays Array.append;
  each "concat" show [ []; [ [||] ]; arrays ] Array.concat;
  once "a copy is apart" show (fun () -> changed (fun a -> (Array.copy a).(0) <- 0))

let () =
  all "arrays" show arrays
    [ Array.copy; Array.map seen; Array.mapi mix; (fun a -> Array.of_list (Array.to_list a));
      (fun a -> Array.of_seq (Array.to_seq a)) ];
  all "folds" int arrays [ Array.fold_left mix 7; (fun a -> Array.fold_right mix a 7) ];
  each "fold_left_map" (pair int show) arrays (Array.fold_left_map (fun a x -> (mix a x, -x)) 0);
  all "effects" unit arrays [ Array.iter see; Array.iteri (fun i x -> ignore (mix i x)) ];
  all "tests" bool arrays [ Array.exists even; Array.for_all (Fun.negate even); Array.mem 1; Array.memq 6 ];
  all "options" (option int) arrays
    [ Array.find_opt even; Array.find_map (fun x -> if even x then Some (-x) else None) ];
  each "to_seqi" (seq (pair int int)) arrays Array.to_seqi;
  each2 "iter2" unit arrays arrays (Array.iter2 (fun a b -> ignore (mix a b)));
  each2 "map2" show arrays arrays (Array.map2 mix);
  all2 "two to a test" bool arrays arrays
    [ Array.exists2 (fun a b -> mix a b > 40); Array.for_all2 (fun a b -> mix a b < 40) ];
  each2 "combine" (pair show show) arrays arrays (fun a b -> Array.split (Array.combine a b));
  once "floats" (array real) (fun () -> Array.map sqrt (Array.append [| 4. |] (Array.make 2 9.)))

let () =
  let places sort order count = let a = Array.of_list (shuffled count) in sort order a; Array.map snd a in
  let sorts = [ Array.sort; Array.stable_sort; Array.fast_sort ] in
  all "sorting" show (List.init 14 Fun.id @ [ 50 ]) (List.map (fun sort -> places sort by_key) sorts);
  all "comparisons" show [ 2; 3; 7; 13 ] (List.map (fun sort -> places sort traced_by_key) sorts)
