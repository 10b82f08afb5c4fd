open Check

let data = "\001\130\003\244\005\006\007\248\255"
let places = [ -1; 0; 1; 2; 5; 6; 7; 8 ]
let int32 = Int32.to_string and int64 = Int64.to_string and native = Nativeint.to_string
let on_bytes get text = get (Bytes.of_string text)
let written set value at = let b = Bytes.of_string data in set b at value; b
let added add value = let b = Buffer.create 1 in for _ = 1 to 3 do add b value done; Buffer.contents b

let () =
  all2 "16 bits" int [ data ] places
    String.[ get_uint16_ne; get_int16_ne; on_bytes Bytes.get_uint16_ne; on_bytes Bytes.get_int16_ne ];
  all2 "32 bits" int32 [ data ] places
    (String.[ get_int32_le; get_int32_be; get_int32_ne ]
      @ List.map on_bytes Bytes.[ get_int32_le; get_int32_be; get_int32_ne ]);
  all2 "64 bits" int64 [ data ] places
    (String.[ get_int64_le; get_int64_be; get_int64_ne ]
      @ List.map on_bytes Bytes.[ get_int64_le; get_int64_be; get_int64_ne ]);
  all2 "set 16" bytes [ -2 ] places (List.map written Bytes.[ set_uint16_ne; set_int16_ne ]);
  all2 "set 32" bytes [ -0x1020304l ] places (List.map written Bytes.[ set_int32_le; set_int32_be; set_int32_ne ]);
  all2 "set 64" bytes [ -0x102030405060708L ] places
    (List.map written Bytes.[ set_int64_le; set_int64_be; set_int64_ne ]);
  all "add 16" str [ 0x18283 ] (List.map added Buffer.[ add_uint16_ne; add_int16_ne ]);
  all "add 32" str [ -0x1020304l ] (List.map added Buffer.[ add_int32_le; add_int32_be; add_int32_ne ]);
  all "add 64" str [ -0x102030405060708L ] (List.map added Buffer.[ add_int64_le; add_int64_be; add_int64_ne ]);
  all "UTF-16" str Uchar.[ min; max; bom; rep; unsafe_of_int 0x1f600 ]
    (List.map added Buffer.[ add_utf_16le_uchar; add_utf_16be_uchar ]);
  each "add_substitute" str [ "a $b_1 $(c d)${e{f}}"; "\\$a \\\\$a \\n"; "$(a"; "a$"; "$ a"; "$$a"; "a\\" ]
    (added (fun b -> Buffer.add_substitute b (fun name -> "<" ^ name ^ ">")))

let () =
  let texts = [ ""; "a"; "ab"; "b"; "aab" ] and both f a b = f (Bytes.of_string a) (Bytes.of_string b) in
  all2 "affixes" bool texts texts
    [ (fun prefix -> String.starts_with ~prefix); (fun suffix -> String.ends_with ~suffix);
      both (fun prefix -> Bytes.starts_with ~prefix); both (fun suffix -> Bytes.ends_with ~suffix) ];
  all "Latin-1" bytes [ "\233a\201"; "\201" ]
    (List.map on_bytes Bytes.[ uppercase; lowercase; capitalize; uncapitalize ]);
  once "unchecked names" bytes (fun () ->
      let b = Bytes.make 9 '.' in
      Bytes.unsafe_blit_string "ab" 0 b 0 2; Bytes.unsafe_fill b 2 1 'c'; Bytes.unsafe_blit b 0 b 3 2;
      String.unsafe_set b 5 'd'; String.fill b 6 1 'e'; String.unsafe_fill b 7 1 'f'; String.unsafe_blit "g" 0 b 8 1;
      b);
  let scalars = List.map Uchar.of_int [ 0; 255; 256; 0xd7ff; 0xe000; 0x10ffff ] in
  all "Uchar" int scalars Uchar.[ (fun u -> to_int (succ u)); (fun u -> to_int (pred u)); hash; Hashtbl.hash;
                                  (fun u -> Char.code (to_char u)) ];
  once "unsafe_to_char" char (fun () -> Uchar.unsafe_to_char (Uchar.of_char 'x'));
  each "Digest" str [ Digest.to_hex (Digest.substring data 1 3);
                      Digest.to_hex (Digest.subbytes (Bytes.of_string data) 0 9); "ab" ] Digest.from_hex

let () =
  let floats = [ 0.; -0.; 1.; -0.1; 16777217.; 16777219.; 1e-40; 7e-46; 8e-46; 3.4028235e38; 3.4028236e38; 1e300;
                 neg_infinity; nan ] in
  each "single precision" (pair int32 real) floats
    (fun x -> let bits = Int32.bits_of_float x in (bits, Int32.float_of_bits bits));
  each "unsigned_to_int" (list (option int)) [ 5; -5 ] (fun n ->
      [ Int32.(unsigned_to_int (of_int n)); Int64.(unsigned_to_int (of_int n));
        Nativeint.(unsigned_to_int (of_int n)) ]);
  each "format" (list str) [ "%d"; "%+06d"; "%-#6x"; "%.3u" ]
    (fun f -> [ Int32.format f (-42l); Int64.format f 42L; Nativeint.format f 42n ]);
  all "Float" real [ 0.; 0.5; -2.; infinity ]
    [ Float.erf; Float.erfc; (fun x -> Float.fma x 0.1 (-0.05)); (fun x -> if Float.is_infinite x then 1. else 0.) ];
  each "valid_float_lexem" str [ "1"; "1e3"; "-2" ] valid_float_lexem;
  let open Nativeint in
  let samples = [ zero; one; minus_one; 37n; max_int; min_int ] in
  all "nativeint of one" native samples
    [ neg; succ; pred; abs; lognot; (fun n -> shift_left n 3); (fun n -> shift_right n 3);
      (fun n -> shift_right_logical n (size - 3));
      (fun n -> of_int32 (to_int32 n)); (fun n -> of_string (to_string n)); (fun n -> of_float (to_float (rem n 99n)));
      (fun n -> Int64.to_nativeint (Int64.of_nativeint n)); (fun n -> of_int (to_int (rem n 99n))) ];
  all2 "nativeint of two" native samples samples
    [ add; sub; mul; div; rem; unsigned_div; unsigned_rem; logand; logor; logxor; min; max;
      (fun a b -> of_int (compare a b + 3 * unsigned_compare a b + if equal a b then 9 else 0)) ];
  each "of_string" (pair (option native) native) [ "0x10"; "x" ] (fun text -> (of_string_opt text, of_string text))

let () =
  Random.init 5;
  each "full_int" int [ 0; 9; 1 lsl 30; (1 lsl 31) - 1; 1 lsl 31; 1 lsl 61 ] Random.full_int;
  each "Random.int32" int32 [ 0l; 9l; Int32.max_int ] Random.int32;
  each "Random.int64" int64 [ 0L; 9L; Int64.max_int ] Random.int64;
  each "Random.nativeint" native [ 0n; 1000n ] Random.nativeint

let () =
  let open Complex in
  let show z = real z.re ^ "," ^ real z.im and of_real re = { re; im = 0. } in
  let samples = [ zero; one; i; { re = -3.; im = 4.5 }; { re = -7.; im = -0.3 }; { re = 1e200; im = -2e200 } ] in
  all "complex of one" show samples
    [ neg; conj; inv; sqrt; exp; log; (fun z -> polar (norm z) (arg z)); (fun z -> of_real (norm2 z)) ];
  all2 "complex of two" show samples samples [ add; sub; mul; div; pow ]

let () =
  let open Float.Array in
  let show items = list real (to_list items) and sample () = of_list [ 3.; nan; -1.; 2. ] in
  let changed f items = f items; items and sizes = [ -1; 0; 2; 5 ] in
  all "making" show sizes
    [ (fun n -> make n 1.); (fun n -> init n float); (fun n -> changed (fun a -> fill a 0 n 2.) (create n));
      (fun n -> sub (sample ()) 1 n); (fun n -> changed (fun a -> fill a 1 n 0.) (sample ()));
      (fun n -> changed (fun a -> blit a 0 a 1 n) (sample ()));
      (fun n -> changed (fun a -> set a n (get a 0)) (sample ()));
      (fun n -> map2 ( +. ) (make 2 1.) (make (abs n) 2.)) ];
  all "changing" show [ sample ] (List.map (fun f make -> f (make ()))
    [ copy; (fun a -> append a (concat [ a; a ])); map Float.neg; mapi (fun i x -> float i +. x);
      (fun a -> of_seq (to_seq a));
      (fun a -> map_from_array float (map_to_array Hashtbl.hash a)); changed (sort compare);
      changed (stable_sort compare);
      changed (fast_sort compare); changed (fun a -> unsafe_set a 0 (unsafe_get a (length a - 1)));
      (fun a -> make 1 (fold_left ( -. ) (fold_right ( /. ) (sub a 2 2) 1.) (sub a 2 2))) ]);
  once "asking" (list bool) (fun () ->
      let a = sample () in
      iter print_float a; iteri (fun i _ -> see i) a; iter2 (fun x _ -> print_float x) a a;
      Seq.iter (fun (i, _) -> see i) (to_seqi a);
      [ mem nan a; mem_ieee nan a; exists Float.is_nan a; for_all Float.is_nan a ])
