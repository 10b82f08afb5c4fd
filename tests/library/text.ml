open Check

let characters =
  [ '\000'; '\b'; '\t'; '\n'; '\r'; '\031'; ' '; '"'; '\''; '\\'; '@'; 'A'; 'Z'; '['; 'a'; 'z'; '\127'; '\233' ]
let texts = [ ""; "a"; "Hello, World"; " \t\012a b\r\n"; ",,\"\\'\200," ]
let places = [ -2; -1; 0; 2; 5; 6 ]
let vowel c = String.contains "aeiou" (seen_char c)
let shift i c = Char.chr (Char.code (seen_char c) + i)

let () =
  all "codes" int characters [ Char.code; int_of_char; Char.compare 'a'; (fun c -> Bool.to_int (Char.equal c 'a')) ];
  all "of codes" char [ -1; 0; 255; 256 ] [ Char.chr; char_of_int; (fun n -> Char.unsafe_chr (n land 255)) ];
  all "cases" char characters [ Char.lowercase_ascii; Char.uppercase_ascii ];
  each "escaped" Fun.id characters Char.escaped;
  let scalars = [ 0; 0x7f; 0x80; 0x7ff; 0x800; 0xd7ff; 0xd800; 0xdfff; 0xffff; 0x10000; 0x10ffff; 0x110000 ] in
  each "Uchar" (pair int bool) scalars (fun n -> let u = Uchar.of_int n in (Uchar.to_int u, Uchar.is_char u));
  each "Uchar.is_valid" bool scalars Uchar.is_valid;
  each "Uchar order" (pair int bool) [ 'a'; 'b' ] (fun c ->
      (Uchar.compare (Uchar.of_char c) (Uchar.of_int 97), Uchar.equal (Uchar.of_char c) (Uchar.of_int 97)));
  each "UTF-8" str scalars (fun n ->
      let b = Buffer.create 1 in
      Buffer.add_utf_8_uchar b (Uchar.of_int n);
      Buffer.contents b)

(* Each function of String beside its twin in Bytes. *)
let twins name show inputs pairs =
  all name show inputs (List.concat_map (fun (f, g) -> [ f; (fun text -> g (Bytes.of_string text)) ]) pairs)

let () =
  twins "changes" str texts
    (List.map
       (fun (f, g) -> (f, fun b -> Bytes.to_string (g b)))
       [ (String.uppercase_ascii, Bytes.uppercase_ascii); (String.lowercase_ascii, Bytes.lowercase_ascii);
         (String.capitalize_ascii, Bytes.capitalize_ascii); (String.uncapitalize_ascii, Bytes.uncapitalize_ascii);
         (String.trim, Bytes.trim); (String.escaped, Bytes.escaped); (String.map (shift 1), Bytes.map (shift 1));
         (String.mapi shift, Bytes.mapi shift); (String.cat "x", Bytes.cat (Bytes.make 1 'x'));
         (( ^ ) String.empty, Bytes.copy);
         ((fun s -> String.of_seq (String.to_seq s)), fun b -> Bytes.of_seq (Bytes.to_seq b));
         ((fun s -> String.concat s [ "a"; ""; "b" ]), fun b -> Bytes.concat b [ b; Bytes.empty; b ]);
         ((fun s -> String.concat s []), fun b -> Bytes.concat b [ b ]);
         ((fun s -> String.of_bytes (String.to_bytes s)),
          fun b -> Bytes.unsafe_of_string (Bytes.unsafe_to_string b)) ]);
  let add total c = (3 * total) + Char.code c in
  twins "numbers" int texts
    [ (String.length, Bytes.length); (String.fold_left add 1, Bytes.fold_left add 1);
      ((fun s -> String.fold_right (Fun.flip add) s 1), fun b -> Bytes.fold_right (Fun.flip add) b 1);
      ((fun s -> String.index s ','), fun b -> Bytes.index b ',');
      ((fun s -> String.rindex s ','), fun b -> Bytes.rindex b ',');
      (String.compare "Hello", Bytes.compare (Bytes.of_string "a")) ];
  twins "options" (option int) texts
    [ ((fun s -> String.index_opt s ','), fun b -> Bytes.index_opt b ',');
      ((fun s -> String.rindex_opt s ','), fun b -> Bytes.rindex_opt b ',') ];
  twins "tests" bool texts
    [ (String.exists vowel, Bytes.exists vowel); (String.for_all vowel, Bytes.for_all vowel);
      ((fun s -> String.contains s 'a'), fun b -> Bytes.contains b 'a'); (String.equal "a", Bytes.equal Bytes.empty) ];
  let look i c = ignore (shift (seen i) c) in
  twins "effects" unit [ ""; "abc" ]
    [ (String.iter (look 0), Bytes.iter (look 0)); (String.iteri look, Bytes.iteri look) ];
  twins "numbered" (seq (pair int char)) [ ""; "ab" ] [ (String.to_seqi, Bytes.to_seqi) ];
  twins "split" (list str) texts
    [ (String.split_on_char ',', fun b -> List.map Bytes.to_string (Bytes.split_on_char ',' b)) ]

let word = "ab\200ab"
let fresh () = Bytes.of_string word
let changed change = let b = fresh () in change b; b

let () =
  let searching name show pairs =
    all2 name show places [ 'a'; 'z' ] (List.concat_map (fun (f, g) -> [ f word; g (fresh ()) ]) pairs) in
  searching "index" int [ (String.index_from, Bytes.index_from); (String.rindex_from, Bytes.rindex_from) ];
  searching "index or none" (option int)
    [ (String.index_from_opt, Bytes.index_from_opt); (String.rindex_from_opt, Bytes.rindex_from_opt) ];
  searching "contains" bool
    [ (String.contains_from, Bytes.contains_from); (String.rcontains_from, Bytes.rcontains_from) ];
  all "get" char places [ String.get word; Bytes.get (fresh ()) ];
  all "unsafe get" char [ 2 ] [ String.unsafe_get word; Bytes.unsafe_get (fresh ()) ];
  all "binary" int [ -1; 1; 2; 4 ]
    (List.concat_map
       (fun (f, g) -> [ f word; g (fresh ()) ])
       [ (String.get_uint8, Bytes.get_uint8); (String.get_int8, Bytes.get_int8);
         (String.get_uint16_le, Bytes.get_uint16_le);
         (String.get_uint16_be, Bytes.get_uint16_be); (String.get_int16_le, Bytes.get_int16_le);
         (String.get_int16_be, Bytes.get_int16_be) ]);
  all "set" bytes [ -1; 0; 4; 5 ]
    (List.map
       (fun set i -> let b = fresh () in print_string (outcome unit (set b i) (-2000)); b)
       [ Bytes.set_uint8; Bytes.set_int8; Bytes.set_uint16_le; Bytes.set_uint16_be; Bytes.set_int16_le;
         Bytes.set_int16_be;
         (fun b i _ -> Bytes.set b i '!'); (fun b _ _ -> Bytes.unsafe_set b 1 '!') ]);
  let letter i = Char.chr (97 + seen i) in
  all "new strings" str [ -1; 0; 3 ] [ (fun n -> String.make n 'x'); (fun n -> String.init n letter) ];
  all "new bytes" bytes [ -1; 0; 3 ]
    [ (fun n -> Bytes.init n letter); (fun n -> Bytes.map (fun _ -> '.') (Bytes.create n)) ];
  all2 "parts" str places places [ String.sub word; Bytes.sub_string (fresh ()) ];
  all2 "ranges" bytes places places
    [ Bytes.sub (fresh ()); (fun i n -> changed (fun b -> Bytes.fill b i n '.'));
      (fun i n -> changed (fun b -> Bytes.blit b i b 1 n)); (fun i n -> changed (fun b -> String.blit "xyz" 0 b i n));
      (fun i n -> changed (fun b -> Bytes.blit_string "uvwxyz" i b 0 n)) ];
  each2 "extend" bytes [ -4; -1; 0 ] [ -2; 0 ] (Bytes.extend (fresh ()));
  once "extend outwards" (pair int str) (fun () ->
      let b = Bytes.extend (fresh ()) 2 1 in
      (Bytes.length b, Bytes.sub_string b 2 5))

let () =
  let after act = let b = Buffer.create 0 in Buffer.add_string b word; act b; Buffer.contents b in
  each "Buffer" str
    [ Buffer.clear; Buffer.reset; (fun b -> for _ = 1 to 4 do Buffer.add_buffer b b done);
      (fun b -> for i = 0 to 40 do Buffer.add_char b (Char.chr (48 + i)) done);
      (fun b -> Buffer.add_bytes b (Buffer.to_bytes b));
      (fun b -> Buffer.add_seq b (Buffer.to_seq (Buffer.of_seq (String.to_seq "xy")))); Buffer.output_buffer stdout;
      (fun b -> print_string (seq (pair int char) (Buffer.to_seqi b)); see (Buffer.length b)) ]
    after;
  each "Buffer binary" str
    [ Buffer.add_uint8; Buffer.add_int8; Buffer.add_uint16_le; Buffer.add_uint16_be; Buffer.add_int16_le;
      Buffer.add_int16_be ]
    (fun add -> after (fun b -> add b (-2000)));
  all "Buffer places" str places
    [ (fun n -> after (fun b -> Buffer.truncate b n)); (fun i -> after (fun b -> Buffer.add_char b (Buffer.nth b i))) ];
  all2 "Buffer ranges" str places places
    [ (fun i n -> after (fun b -> Buffer.add_substring b "uvwxy" i n));
      (fun i n -> after (fun b -> Buffer.add_subbytes b (fresh ()) i n));
      (fun i n -> after (fun b -> Buffer.add_string b (Buffer.sub b i n)));
      (fun i n -> after (fun b -> print_string (bytes (changed (fun target -> Buffer.blit b i target 1 n))))) ]

let () =
  each "Digest" Digest.to_hex [ 0; 3; 55; 56; 64; 130 ] (fun n -> Digest.string (String.make n 'q'));
  once "Digest order" (pair int bool) (fun () ->
      let a = Digest.bytes (fresh ()) in
      (Digest.compare a (Digest.string ""), Digest.equal a (Digest.string word)))
