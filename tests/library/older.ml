open Check

let () =
  let letters = [ ""; "aB"; "Ab"; "\192\215\222\223"; "\224\247\254\255" ] in
  all "case" str letters String.[ uppercase; lowercase; capitalize; uncapitalize; copy ];
  all "char case" char [ 'a'; 'Z'; '\214'; '\246' ] [ Char.uppercase; Char.lowercase ];
  once "create" bytes (fun () -> let b = String.create 1 in String.set b 0 'x'; b);
  once "arrays" (array ints) (fun () -> Array.map Array.to_list (Array.create_matrix 2 3 1));
  once "lengths" ints (fun () -> [ Array.length (Array.create 2 'a'); Array.length (Array.make_float 3) ]);
  all2 "connectives" bool [ false; true ] [ false; true ] [ (fun a b -> a & (see 1; b)); (fun a b -> a or (see 2; b)) ];
  once "Pervasives" ints (fun () -> Pervasives.[ compare 1 2; Pervasives.abs (-1) + 1 ])
