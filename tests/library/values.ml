open Check

let flags = [ false; true ]

let () =
  all2 "logic" bool flags flags [ ( && ); ( || ); Bool.( && ); Bool.( || ); Bool.equal ];
  all "not" bool flags [ not; Bool.not; Fun.negate Fun.id; Fun.const true; Fun.flip ( < ) true; Sys.opaque_identity ];
  each2 "Bool.compare" int flags flags Bool.compare;
  each "Bool numbers" (pair int real) flags (fun b -> (Bool.to_int b, Bool.to_float b));
  all "Bool text" str flags [ string_of_bool; Bool.to_string ];
  each "bool_of_string" bool [ "true"; "false"; "True" ] bool_of_string;
  each "bool_of_string_opt" (option bool) [ "true"; "false"; "" ] bool_of_string_opt;
  once "pairs" ints (fun () -> [ fst (1, 2); snd (1, 2); 3 |> succ; succ @@ 4 ]);
  once "references" int (fun () -> let r = ref 5 in incr r; incr r; decr r; r := !r * 2; ignore r; r.contents);
  all "raising" unit [ "why" ] [ failwith; invalid_arg; (fun _ -> raise Not_found); (fun _ -> raise_notrace Exit) ];
  each "Printexc" str [ End_of_file; Division_by_zero; Sys_error "a\n"; Failure "" ] Printexc.to_string;
  once "Sys" bool (fun () ->
      Sys.time () >= 0. && Sys.word_size = 64 && Sys.int_size >= 63 && (not Sys.big_endian)
      && Array.length Sys.argv = 1);
  once "Sys limits" ints (fun () -> [ Sys.max_array_length; Sys.max_string_length ])

let options = [ None; Some 1; Some 2 ]

let () =
  let odd x = if seen x land 1 = 1 then Option.some (x * 10) else Option.none in
  all "Option" (option int) options [ Option.map seen; (fun o -> Option.bind o odd); (fun o -> Option.join (Some o)) ];
  each "Option.get" int options Option.get;
  each "Option.iter" unit options (Option.iter see);
  all "Option tests" bool options [ Option.is_none; Option.is_some ];
  all "Option items" ints options [ Option.to_list; (fun o -> List.of_seq (Option.to_seq o)) ];
  each2 "Option.equal" bool options options (Option.equal ( = ));
  each2 "Option.compare" int options options (Option.compare (fun a b -> 5 * (a - b)))

let () =
  let results = [ Result.ok 1; Result.error 2 ] in
  let show = function Ok x -> "Ok " ^ int x | Error e -> "Error " ^ int e in
  all "Result" show results
    [ Result.map succ; Result.map_error succ; (fun r -> Result.bind r Result.error); (fun r -> Result.join (Ok r)) ];
  all "Result contents" int results [ Result.get_ok; Result.get_error ];
  all "Result effects" unit results [ Result.iter see; Result.iter_error see ];
  all "Result tests" bool results [ Result.is_ok; Result.is_error ];
  all "Result items" ints results
    [ Result.to_list; (fun r -> Option.to_list (Result.to_option r)); (fun r -> List.of_seq (Result.to_seq r)) ]

let () =
  let sides = [ Either.left 1; Either.right 2 ] in
  let show = function Either.Left x -> "Left " ^ int x | Either.Right x -> "Right " ^ int x in
  all "Either" show sides [ Either.map_left succ; Either.map_right succ ];
  all "Either tests" bool sides [ Either.is_left; Either.is_right ];
  all "Either contents" (option int) sides [ Either.find_left; Either.find_right ]

let () =
  let twice cell =
    let before = Lazy.is_val cell in
    let first = outcome int Lazy.force cell in
    let second = outcome int Lazy.force_val cell in
    String.concat " " [ bool before; first; second; bool (Lazy.is_val cell) ] in
  each "Lazy" Fun.id
    [ lazy (seen 1); Lazy.from_val 2; Lazy.from_fun (fun () -> see 3; raise Not_found); Lazy.map seen (Lazy.from_val 4);
      Lazy.map_val succ (Lazy.from_val 5); Lazy.map_val succ (lazy (seen 6)) ]
    twice;
  once "forcing itself" int (fun () ->
      let cell = ref (lazy 0) in
      cell := lazy (1 + Lazy.force !cell);
      Lazy.force !cell)

let () =
  let upto n = Seq.unfold (fun i -> if i < n then Some (seen i, i + 1) else None) 0 in
  all "Seq" (seq int) [ Seq.empty; Seq.return 7; upto 4 ]
    [ Seq.cons 9; Seq.append (upto 2); Seq.map (fun x -> seen (-x)); Seq.filter (fun x -> x <> 1);
      Seq.filter_map (fun x -> if x > 1 then Some (x * x) else None); Seq.flat_map upto; Seq.concat_map Seq.return;
      (fun s -> Seq.concat (Seq.map upto s)) ];
  once "Seq.fold_left" int (fun () -> Seq.fold_left (fun a x -> seen ((10 * a) + x)) 1 (upto 3));
  once "Seq.iter" unit (fun () -> Seq.iter (fun x -> see (-x)) (upto 3));
  once "Seq is lazy" int (fun () -> match Seq.map succ (upto 9) () with Seq.Nil -> 0 | Seq.Cons (x, _) -> x)

let () =
  once "Unit" str (fun () -> bool (Unit.equal () ()) ^ int (Unit.compare () ()) ^ Unit.to_string ());
  all "Gc" unit [ () ] Gc.[ minor; major; full_major; compact ];
  once "system" (pair str bool) (fun () -> (Sys.os_type, !Sys.interactive));
  once "backtraces" str (fun () ->
      Printexc.record_backtrace false;
      Printexc.print_backtrace stdout;
      Printexc.get_backtrace ())
