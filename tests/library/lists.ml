open Check

let lists = [ []; [ 1 ]; [ 2; 1 ]; [ 3; 4; 3; 6; 5 ] ]
let places = [ -1; 0; 1; 5 ]
let even x = seen x land 1 = 0
let halve x = if even x then Some (x / 2) else None
let mix a b = seen ((10 * a) + b)

let () =
  all "numbers" int lists
    [ List.length; List.hd; List.find even; List.fold_left mix 7; (fun l -> List.fold_right mix l 7) ];
  all "lists" ints lists
    [ List.tl; List.rev; List.cons 0; List.map seen; List.mapi mix; List.rev_map seen; List.filter even;
      List.find_all even; List.filteri (fun i x -> mix i x > 12); List.filter_map halve;
      List.concat_map (fun x -> [ seen x; 0 ]); (fun l -> List.of_seq (List.to_seq l)) ];
  all "options" (option int) lists [ List.find_opt even; List.find_map halve ];
  all "tests" bool lists [ List.exists even; List.for_all (Fun.negate even); List.mem 1; List.memq 6 ];
  all "effects" unit lists [ List.iter see; List.iteri (fun i x -> ignore (mix i x)) ];
  all "halves" (pair ints ints) lists
    [ List.partition even; List.partition_map (fun x -> if even x then Either.Left (-x) else Either.Right x);
      (fun l -> List.split (List.map (fun x -> (x, -x)) l)) ];
  each "fold_left_map" (pair int ints) lists (List.fold_left_map (fun a x -> (mix a x, -x)) 0);
  each "init" ints places (fun n -> List.init n seen);
  all2 "places" int lists places [ List.nth; List.compare_length_with ];
  each2 "nth_opt" (option int) lists places List.nth_opt;
  all "joined" ints [ []; [ [] ]; lists ] [ List.concat; List.flatten ];
  once "nan is a member" (list bool) (fun () -> [ List.mem nan [ nan ]; List.mem_assoc nan [ (nan, 1) ] ])

let () =
  all2 "two lists" ints lists lists
    [ ( @ ); List.append; List.rev_append; List.map2 mix; List.rev_map2 mix;
      List.merge (fun a b -> mix a b mod 3 - 1) ];
  all2 "two to a number" int lists lists
    [ List.compare_lengths; List.compare (fun a b -> 2 * (seen a - b)); List.fold_left2 (fun t a b -> t + mix a b) 0;
      (fun a b -> List.fold_right2 (fun a b t -> t + mix a b) a b 0) ];
  all2 "two to a test" bool lists lists
    [ List.exists2 (fun a b -> mix a b > 30); List.for_all2 (fun a b -> mix a b < 30);
      List.equal (fun a b -> seen a = b) ];
  each2 "iter2" unit lists lists (List.iter2 (fun a b -> ignore (mix a b)));
  each2 "combine" (list (pair int int)) lists lists List.combine

let () =
  let keys = [ 1; 2; 3 ] and tables = [ []; [ (1, 10); (2, 20); (1, 30) ] ] in
  all2 "assoc" int keys tables [ List.assoc; List.assq ];
  all2 "assoc_opt" (option int) keys tables [ List.assoc_opt; List.assq_opt ];
  all2 "mem_assoc" bool keys tables [ List.mem_assoc; List.mem_assq ];
  all2 "remove_assoc" (list (pair int int)) keys tables [ List.remove_assoc; List.remove_assq ];
  once "identity" (list bool) (fun () ->
      let r = ref 1 in
      [ List.memq r [ ref 1 ]; List.memq r [ r ]; List.mem r [ ref 1 ] ])

let () =
  let places sort order count = List.map snd (sort order (shuffled count)) in
  let sorts = [ List.sort; List.stable_sort; List.fast_sort; List.sort_uniq ] in
  all "sorting" ints (List.init 14 Fun.id @ [ 40 ]) (List.map (fun sort -> places sort by_key) sorts);
  all "comparisons" ints [ 2; 3; 7; 12 ] (List.map (fun sort -> places sort traced_by_key) sorts);
  each "every short list" ints (List.init 81 Fun.id) (fun n ->
      let items = [ (n mod 3, 0); (n / 3 mod 3, 1); (n / 9 mod 3, 2) ] in
      let items = if n < 27 then items else if n < 54 then items @ [ (7, 3); (8, 4); (9, 5) ] else items @ items in
      List.map snd (List.sort_uniq by_key items));
  once "long" int (fun () -> List.init 20_000 Fun.id |> List.map succ |> List.rev |> List.sort compare |> List.hd)
