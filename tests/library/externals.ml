(* Declarations that name OCaml's own primitives. *)
open Check

external byte : string -> int -> int = "%string_unsafe_get"
external poke : bytes -> int -> int -> unit = "%bytes_safe_set"
external get16 : bytes -> int -> int = "%caml_string_get16" [@@noalloc]
external get32 : string -> int -> int32 = "%caml_string_get32u"
external set64 : bytes -> int -> int64 -> unit = "%caml_bytes_set64"
external swap16 : int -> int = "%bswap16"
external swap32 : int32 -> int32 = "%bswap_int32"
external swap64 : int64 -> int64 = "%bswap_int64"
external blit : src:bytes -> int -> dst:bytes -> int -> int -> unit = "caml_blit_string"
external code : char -> int = "%identity"
external id : 'a -> 'a = "%identity"
external freeze : bytes -> string = "%identity"
external same : 'a -> 'a -> bool = "%equal"
external order : int -> int -> int = "%compare"
external ( &&& ) : bool -> bool -> bool = "%sequand"
external first : 'a * 'b -> 'a = "%field0"
external read : 'a ref -> 'a = "%field0"
external element : 'a array -> int -> 'a = "%array_safe_get"
external shift : int32 -> int -> int32 = "%int32_lsl"
external root : float -> float = "caml_sqrt_float" "sqrt" [@@unboxed] [@@noalloc]
external format_float : string -> float -> string = "caml_format_float"
external format_int : string -> int -> string = "caml_format_int"
external big_endian : unit -> bool = "%big_endian"
external throw : exn -> 'a = "%raise_notrace"

(* None of these is reached. *)
external cast : 'a -> 'b = "%identity"
let never x : int * string = (cast x, Marshal.to_string (Obj.magic (Weak.create 1)) [])

let () =
  let b = Bytes.make 9 '.' in
  once "strings" ints
    (fun () -> set64 b 1 (swap64 0x0102030405060708L); poke b 0 321; [ byte "a" 0; swap16 (get16 b 0); code 'c' ]);
  once "blit" str (fun () -> blit ~dst:b ~src:(Bytes.of_string "xy") 0 2 2; freeze b);
  each "bounds" int [ -1; 7; 8 ] (fun i -> get16 b i + element (Array.make 9 1) i);
  once "int32" Int32.to_string (fun () -> shift (swap32 (get32 "abcd" 0)) 1);
  once "polymorphic" (list bool) (fun () ->
      [ same (id [ 1 ]) [ 1 ]; same (id "a") "b"; order 1 2 < 0; false &&& (seen 1 = 1); first (true, 1);
        read (ref false); big_endian () ]);
  once "formats" str (fun () -> format_float "%.3f" (root 2.) ^ format_int "%04x" 255);
  once "raising" int (fun () -> throw Exit)
