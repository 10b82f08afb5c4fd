open Check

let lists = [ []; [ 1 ]; [ 1; 2; 3; 4; 5; 6 ] ]
let mix a b = seen ((10 * a) + b)

let () =
  let after act items =
    let queue = Queue.of_seq (List.to_seq items) in
    let answer = outcome Fun.id act queue in
    answer ^ seq int (Queue.to_seq queue) ^ int (Queue.length queue) in
  let giving show act = after (fun q -> show (act q)) in
  all "Queue" Fun.id lists
    (List.map (giving int) [ Queue.take; Queue.pop; Queue.peek; Queue.top; Queue.fold mix 0;
       (fun q -> Queue.pop (Queue.copy q)) ]
    @ List.map (giving (option int)) [ Queue.take_opt; Queue.peek_opt ]
    @ List.map (giving unit)
        [ Queue.add 9; Queue.push 9; Queue.clear; Queue.iter see; (fun q -> Queue.add_seq q (Seq.return 8));
          Queue.transfer (Queue.of_seq (Seq.return 7)); (fun q -> Queue.transfer q (Queue.create ())) ]
    @ [ giving bool Queue.is_empty ]);
  once "Queue turning" ints (fun () ->
      let queue = Queue.create () in
      List.init 40 (fun i -> Queue.add i queue; Queue.add (-i) queue; Queue.take queue))

let () =
  let giving show act items =
    let stack = Stack.of_seq (List.to_seq items) in
    let answer = outcome show act stack in
    answer ^ seq int (Stack.to_seq stack) ^ int (Stack.length stack) in
  all "Stack" Fun.id lists
    (List.map (giving int) [ Stack.pop; Stack.top; Stack.fold mix 0; (fun s -> Stack.pop (Stack.copy s)) ]
    @ List.map (giving (option int)) [ Stack.pop_opt; Stack.top_opt ]
    @ List.map (giving unit) [ Stack.push 9; Stack.clear; Stack.iter see; (fun s -> Stack.add_seq s (Seq.return 8)) ]
    @ [ giving bool Stack.is_empty; giving bool (fun _ -> Stack.is_empty (Stack.create ())) ])

let keys table = Hashtbl.fold (fun key _ rest -> key :: rest) table []
let filled size count = let t = Hashtbl.create size in for i = 1 to count do Hashtbl.add t (i * i mod 97) i done; t

let () =
  let giving show act key =
    let table = Hashtbl.create 1 in
    Hashtbl.add_seq table (List.to_seq [ (1, 10); (2, 20); (1, 11); (19, 30) ]);
    let answer = outcome show (act table) key in
    answer ^ seq (pair int int) (Hashtbl.to_seq table) ^ int (Hashtbl.length table) in
  all "Hashtbl" Fun.id [ 1; 2; 3 ]
    ([ giving int Hashtbl.find; giving (option int) Hashtbl.find_opt; giving ints Hashtbl.find_all;
       giving bool Hashtbl.mem ]
    @ List.map (giving unit)
        [ Hashtbl.remove; (fun t k -> Hashtbl.add t k 0); (fun t k -> Hashtbl.replace t k 0);
          (fun t k -> Hashtbl.replace (Hashtbl.copy t) k 0); (fun t k -> Hashtbl.replace_seq t (Seq.return (k, 0)));
          (fun t k -> Hashtbl.filter_map_inplace (fun key x -> if seen key = k then None else Some (-x)) t);
          (fun t _ -> Hashtbl.iter (fun key x -> Hashtbl.replace t key (mix key x)) t) ]);
  each2 "order" ints [ -1; 16; 100 ] [ 32; 33; 70 ] (fun size count -> keys (filled size count));
  each "values" (seq int) [ 70 ] (fun count -> Hashtbl.to_seq_values (filled 1 count));
  all "emptied" (seq int) [ 70 ]
    (List.map
       (fun empty count ->
         let table = filled 1 count in
         empty table;
         List.iter (fun key -> Hashtbl.add table key 0) (List.init 12 Fun.id);
         Hashtbl.to_seq_keys table)
       [ Hashtbl.clear; Hashtbl.reset ]);
  once "removing while traversing, and adding after" ints (fun () ->
      let table = filled 1 60 in
      Hashtbl.iter (fun key x -> if x mod 3 = 0 then Hashtbl.remove table key) table;
      for i = 100 to 140 do Hashtbl.add table i i; if i mod 4 = 0 then Hashtbl.remove table (i - 2) done;
      keys table);
  once "growing while traversing" ints (fun () ->
      let table = filled 1 32 and visited = ref [] in
      Hashtbl.iter (fun key _ -> visited := key :: !visited; Hashtbl.add table (-key) 0) table;
      !visited @ keys table);
  once "growing after a traversal" ints (fun () ->
      let table = filled 1 30 in
      ignore (keys table);
      for i = 100 to 140 do Hashtbl.add table i i done;
      keys table)

let () =
  let order items = keys (Hashtbl.of_seq (Seq.map (fun key -> (key, ())) (List.to_seq items))) in
  once "strings" (list str) (fun () -> order (String.split_on_char ' ' "a quick brown fox jumps over a lazy dog "));
  once "pairs" (list (pair int char)) (fun () -> order (product [ -1; 0; 1 lsl 40 ] [ 'a'; 'b' ]));
  once "floats" (list real) (fun () -> order [ 0.; -0.; 1.5; nan; nan; infinity ]);
  once "lists" (list ints) (fun () -> order (List.init 15 (fun n -> List.init n Fun.id)));
  once "hash" ints (fun () ->
      [ Hashtbl.hash 0; Hashtbl.hash (-5); Hashtbl.hash "abcde"; Hashtbl.hash (Some [ 1; 2 ]); Hashtbl.hash [| 1.5 |] ])
