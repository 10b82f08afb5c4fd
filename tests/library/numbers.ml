open Check

let some = [ -7; -1; 0; 3; 100 ]

let () =
  all2 "arithmetic" int some some
    [ ( + ); ( - ); ( * ); ( / ); ( mod ); ( land ); ( lor ); ( lxor ); min; max; compare; Int.add; Int.sub; Int.mul;
      Int.div; Int.rem; Int.logand; Int.logor; Int.logxor; Int.min; Int.max; Int.compare ];
  all2 "relations" bool some some [ ( = ); ( <> ); ( < ); ( <= ); ( > ); ( >= ); ( == ); ( != ); Int.equal ];
  all "unary" int some [ ( ~- ); ( ~+ ); succ; pred; abs; lnot; Int.neg; Int.succ; Int.pred; Int.abs; Int.lognot ];
  all2 "shifts" int some [ 0; 1; 40 ] [ ( lsl ); ( asr ); Int.shift_left; Int.shift_right ];
  all2 "logical shifts" int [ 0; 1000 ] [ 0; 3 ] [ ( lsr ); Int.shift_right_logical ];
  once "constants" ints (fun () -> [ Int.zero; Int.one; Int.minus_one; max_int + min_int; Int.max_int + Int.min_int ]);
  once "limits" bool (fun () -> min_int / -1 = min_int && int_of_string (string_of_int min_int) = min_int);
  all "to text" str [ 0; 9; 10; -9; -10; 99999; 1234567890123456789 ] [ string_of_int; Int.to_string ]

let literals =
  [ ""; "-"; "0"; "-0"; "+12"; "1_000_"; "_1"; " 1"; "1 "; "0x"; "0x_1"; "0xfF"; "-0X10"; "0o17"; "0o8"; "0b101"; "0b2";
    "0u19"; "007"; "1e3"; "12a"; "99999999999999999999"; "0x1ffffffffffffffff"; "--1"; "4611686018427387903" ]

let () =
  each "int_of_string" int literals int_of_string;
  each "int_of_string_opt" (option int) literals int_of_string_opt

let floats = [ 0.; -0.; 0.3; -0.75; 1.; 1.5; 2.5; -3.; 1e-310; 1e300; infinity; neg_infinity; 0. /. 0. ]
let few = [ 0.; -0.; 1.5; -2.; infinity; 0. /. 0. ]
let rounded x = if x <> x then "nan" else Printf.sprintf "%.14g" x

let () =
  all "functions" real floats
    [ ( ~-. ); ( ~+. ); abs_float; sqrt; exp; expm1; log; log10; log1p; sin; cos; tan; asin; acos; atan; sinh; cosh;
      tanh; ceil; floor; Float.neg; Float.abs; Float.sqrt; Float.cbrt; Float.exp; Float.exp2; Float.expm1; Float.log;
      Float.log2; Float.log10; Float.log1p; Float.sin; Float.cos; Float.tan; Float.asin; Float.acos; Float.atan;
      Float.sinh; Float.cosh; Float.tanh; Float.ceil; Float.floor; Float.trunc; Float.round; Float.succ; Float.pred ];
  all "inverse hyperbolic" rounded floats [ asinh; acosh; atanh; Float.asinh; Float.acosh; Float.atanh ];
  all2 "binary" real few few
    [ ( +. ); ( -. ); ( *. ); ( /. ); ( ** ); atan2; hypot; mod_float; min; max; Float.add; Float.sub; Float.mul;
      Float.div; Float.rem; Float.pow; Float.atan2; Float.hypot; Float.min; Float.max; Float.min_num; Float.max_num;
      Float.next_after ];
  all2 "signs" real few [ 1.; -0. ] [ copysign; Float.copy_sign ];
  all2 "both" (pair real real) few few [ Float.min_max; Float.min_max_num ];
  all2 "float relations" bool few few [ ( = ); ( <> ); ( < ); ( <= ); ( > ); ( >= ); Float.equal ];
  all2 "float order" int few few [ compare; Float.compare ];
  all "tests" bool floats [ Float.is_nan; Float.is_finite; Float.is_integer; (fun x -> x = x && Float.sign_bit x) ];
  all "modf" (pair real real) floats [ modf; Float.modf ];
  all "frexp" (pair real int) floats [ frexp; Float.frexp ];
  all2 "ldexp" real few [ -1080; 0; 5 ] [ ldexp; Float.ldexp ];
  each "hash" int floats Float.hash;
  all "to int" int [ 0.; -1.9; 2.9; 1e15 ] [ truncate; int_of_float; Float.to_int; Int.of_float ];
  all "of int" real some [ float; float_of_int; Float.of_int; Int.to_float ];
  all "float text" str [ 0.; -0.; 1.; 0.1; 1e12; 1e11; 1.5e-7; 1. /. 3.; infinity; nan ]
    [ string_of_float; Float.to_string ];
  each "float constants" real
    [ infinity; neg_infinity; nan; max_float; min_float; epsilon_float; Float.zero; Float.one; Float.minus_one;
      Float.pi; Float.epsilon; Float.infinity; Float.neg_infinity; Float.nan; Float.max_float; Float.min_float ]
    Fun.id;
  let name = function FP_normal -> "n" | FP_subnormal -> "s" | FP_zero -> "z" | FP_infinite -> "i" | FP_nan -> "?" in
  all "classify" name floats [ classify_float; Float.classify_float ];
  let texts =
    [ ""; "1"; "-1.5e3"; "1_0.2_5"; ".5"; "5."; "."; "0x1.8p1"; "inf"; "-infinity"; "nan"; "1e"; "1 "; " 1" ] in
  all "parse" real texts [ float_of_string; Float.of_string ];
  all "parse or none" (option real) texts [ float_of_string_opt; Float.of_string_opt ]

let () =
  let wide = Int64.[ zero; one; minus_one; 12345678901L; max_int; min_int ] and show = Int64.to_string in
  all2 "Int64" show wide wide
    Int64.[ add; sub; mul; div; rem; logand; logor; logxor; min; max; unsigned_div; unsigned_rem ];
  all "Int64 unary" show wide Int64.[ neg; succ; pred; abs; lognot; (fun n -> of_int32 (to_int32 n)) ];
  all2 "Int64 shifts" show wide [ 0; 1; 63 ] Int64.[ shift_left; shift_right; shift_right_logical ];
  all2 "Int64 order" int wide wide Int64.[ compare; unsigned_compare; (fun a b -> Bool.to_int (equal a b)) ];
  all "Int64 floats" show [ 0.5; -3e10 ] Int64.[ of_float; bits_of_float ];
  all "Int64 to floats" real [ 1L; 0x4000000000000000L ] Int64.[ to_float; float_of_bits ];
  each "Int64 ints" int some (fun n -> Int64.(to_int (of_int n)));
  let texts = [ "9223372036854775807"; "9223372036854775808"; "-9223372036854775808"; "0xffffffffffffffff"; "x" ] in
  each "Int64 parse" show texts Int64.of_string;
  each "Int64 parse or none" (option show) texts Int64.of_string_opt

let () =
  let narrow = Int32.[ zero; one; minus_one; 123456789l; max_int; min_int ] and show = Int32.to_string in
  all2 "Int32" show narrow narrow
    Int32.[ add; sub; mul; div; rem; logand; logor; logxor; min; max; unsigned_div; unsigned_rem ];
  all "Int32 unary" show narrow Int32.[ neg; succ; pred; abs; lognot; (fun n -> of_float (to_float n)) ];
  all2 "Int32 shifts" show narrow [ 0; 1; 31 ] Int32.[ shift_left; shift_right; shift_right_logical ];
  all2 "Int32 order" int narrow narrow Int32.[ compare; unsigned_compare; (fun a b -> Bool.to_int (equal a b)) ];
  each "Int32 ints" int [ -5; 0x1_8000_0001 ] (fun n -> Int32.(to_int (of_int n)));
  let texts = [ "2147483647"; "2147483648"; "-2147483648"; "0xffffffff"; "0x100000000"; "x" ] in
  each "Int32 parse" show texts Int32.of_string;
  each "Int32 parse or none" (option show) texts Int32.of_string_opt

let () =
  let draws draw = List.init 60 (fun _ -> draw ()) in
  once "default seed" ints (fun () -> draws Random.bits);
  each "Random.int" ints [ 0; 1; 10; 0x3000_0000; 0x4000_0000 ] (fun n ->
      Random.init n;
      draws (fun () -> Random.int n));
  each "Random.float" real [ [||]; [| -1; 2 |] ] (fun seed -> Random.full_init seed; Random.float 2.5);
  once "Random.bool" (list bool) (fun () -> draws Random.bool);
  once "saved state" bool (fun () ->
      let saved = Random.get_state () in
      let first = Random.bits () in
      Random.self_init ();
      Random.set_state saved;
      first = Random.bits ());
  once "own state" str (fun () ->
      let open Random.State in
      let state = make [| 7 |] in
      let twin = copy state and unknown = int (make_self_init ()) 1 in
      Printf.sprintf "%d %d %d %b %h %d" (bits (copy state)) (bits twin) (int (copy state) 9) (bool (copy state))
        (float (copy state) 1.) unknown)
