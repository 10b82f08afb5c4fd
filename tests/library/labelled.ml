(* The labelled modules only pass their arguments on, and tools/library_names.py checks their types. So these are the
   functions whose types would allow two arguments to change places. *)
open Check
open StdLabels
open MoreLabels

let () =
  once "List" (list ints) (fun () ->
      [ List.merge ~cmp:(fun _ _ -> 0) [ 1 ] [ 2 ]; [ List.compare ~cmp:compare [ 1 ] [ 2 ] ];
        List.map2 ~f:( - ) [ 5 ] [ 1 ];
        [ List.fold_left ~f:( - ) ~init:9 [ 1 ] ]; List.init ~f:succ ~len:2 ]);
  once "Array" (array int) (fun () ->
      let a = Array.init 9 ~f:Fun.id in
      Array.blit ~len:2 ~dst_pos:5 ~src_pos:1 ~src:(Array.map a ~f:( ~- )) ~dst:a;
      Array.fill a ~len:1 ~pos:3 (Array.length (Array.make_matrix ~dimy:2 ~dimx:7 ()));
      Array.sub a ~len:6 ~pos:2);
  once "Float.ArrayLabels" (list real) (fun () -> Float.ArrayLabels.(to_list (sub (init 5 ~f:float) ~len:2 ~pos:1)));
  once "String and Bytes" (list str) (fun () ->
      let b = Bytes.extend (Bytes.of_string "abcdef") ~right:(-1) ~left:0 in
      String.blit ~src:"xyz" ~src_pos:1 ~dst:b ~dst_pos:0 ~len:2;
      Bytes.fill b ~len:1 ~pos:3 '-';
      [ Bytes.sub_string b ~len:4 ~pos:1;
        String.concat ~sep:"," (String.split_on_char ~sep:' ' (String.sub "a b c" ~len:3 ~pos:2)) ])

module Ints = Map.Make (Int)
module Chars = Set.Make (Char)
module Table = Hashtbl.Make (struct include Int let hash = abs end)

let () =
  let gather ~key ~data rest = (key, data) :: rest and pairs = list (pair int int) in
  let plain = Hashtbl.create 1 and own = Table.create 1 in
  Hashtbl.add plain ~data:1 ~key:2; Hashtbl.replace plain ~data:3 ~key:4; Table.add own ~data:5 ~key:6;
  Hashtbl.filter_map_inplace plain ~f:(fun ~key ~data -> Some (key - data));
  once "Hashtbl" pairs (fun () -> Hashtbl.fold plain ~f:gather ~init:(Table.fold own ~f:gather ~init:[]));
  once "Map" pairs (fun () ->
      Ints.fold ~f:gather ~init:[]
        (Ints.union ~f:(fun _ a b -> Some (a - b)) (Ints.add ~data:9 ~key:1 Ints.empty) (Ints.singleton 1 2)));
  once "Set" (list char)
    (fun () -> Chars.fold (Chars.map (Chars.of_list [ 'a'; 'b' ]) ~f:Char.uppercase_ascii) ~f:List.cons ~init:[])
