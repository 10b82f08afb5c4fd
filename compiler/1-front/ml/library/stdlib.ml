(* What every program sees without naming a module. Names that start with two underscores are the library's own. *)

exception Failure of string
exception Not_found
exception Exit
exception End_of_file
exception Sys_error of string
exception Stack_overflow
exception Out_of_memory
exception Sys_blocked_io
exception Undefined_recursive_module of (string * int * int)

type ('a, 'b) result = Ok of 'a | Error of 'b

external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise"
let failwith message = raise (Failure message)
let invalid_arg message = raise (Invalid_argument message)

external ignore : 'a -> unit = "%ignore"
external ( |> ) : 'a -> ('a -> 'b) -> 'b = "%rev_apply"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "%apply"
let fst (first, _) = first
let snd (_, second) = second

(* Comparisons and booleans *)

external ( = ) : 'a -> 'a -> bool = "%equal_any"
external ( <> ) : 'a -> 'a -> bool = "%not_equal_any"
external ( < ) : 'a -> 'a -> bool = "%less_any"
external ( <= ) : 'a -> 'a -> bool = "%less_equal_any"
external ( > ) : 'a -> 'a -> bool = "%greater_any"
external ( >= ) : 'a -> 'a -> bool = "%greater_equal_any"
external compare : 'a -> 'a -> int = "%compare_any"
external ( == ) : 'a -> 'a -> bool = "%same_any"
external ( != ) : 'a -> 'a -> bool = "%not_same_any"
external min : 'a -> 'a -> 'a = "%min_any"
external max : 'a -> 'a -> 'a = "%max_any"

external ( && ) : bool -> bool -> bool = "%and_then"
external ( || ) : bool -> bool -> bool = "%or_else"
external ( & ) : bool -> bool -> bool = "%and_then"
external ( or ) : bool -> bool -> bool = "%or_else"
let not b = if b then false else true

(* Integers *)

external ( + ) : int -> int -> int = "%add"
external ( - ) : int -> int -> int = "%sub"
external ( * ) : int -> int -> int = "%mul"
external ( / ) : int -> int -> int = "%div"
external ( mod ) : int -> int -> int = "%rem"
external ( land ) : int -> int -> int = "%bit_and"
external ( lor ) : int -> int -> int = "%bit_or"
external ( lxor ) : int -> int -> int = "%bit_xor"
external ( lsl ) : int -> int -> int = "%shl"
external ( lsr ) : int -> int -> int = "%shr"
external ( asr ) : int -> int -> int = "%sar"
external __below : int -> int -> bool = "%below"
let ( ~- ) n = 0 - n
let ( ~+ ) (n : int) = n
let succ n = n + 1
let pred n = n - 1
let abs n = if n < 0 then 0 - n else n
let lnot n = n lxor (-1)
let max_int = 0x7fff_ffff_ffff_ffff
let min_int = -0x7fff_ffff_ffff_ffff - 1

(* References *)

type 'a ref = { mutable contents : 'a }
let ref contents = { contents }
let ( ! ) cell = cell.contents
let ( := ) cell value = cell.contents <- value
let incr cell = cell.contents <- cell.contents + 1
let decr cell = cell.contents <- cell.contents - 1

(* Floats *)

external ( +. ) : float -> float -> float = "%float_add"
external ( -. ) : float -> float -> float = "%float_sub"
external ( *. ) : float -> float -> float = "%float_mul"
external ( /. ) : float -> float -> float = "%float_div"
external ( ~-. ) : float -> float = "%float_neg"
let ( ~+. ) (x : float) = x
external abs_float : float -> float = "%float_abs"
external sqrt : float -> float = "%float_sqrt"
external float : int -> float = "%int_to_float"
external float_of_int : int -> float = "%int_to_float"
external truncate : float -> int = "%float_to_int"
external int_of_float : float -> int = "%float_to_int"
external __bits : float -> int = "%float_to_bits"
external __of_bits : int -> float = "%bits_to_float"

external ( ** ) : float -> float -> float = "math.pow"
external exp : float -> float = "math.exp"
external expm1 : float -> float = "math.expm1"
external log : float -> float = "math.log"
external log10 : float -> float = "math.log10"
external log1p : float -> float = "math.log1p"
external sin : float -> float = "math.sin"
external cos : float -> float = "math.cos"
external tan : float -> float = "math.tan"
external asin : float -> float = "math.asin"
external acos : float -> float = "math.acos"
external atan : float -> float = "math.atan"
external atan2 : float -> float -> float = "math.atan2"
external hypot : float -> float -> float = "math.hypot"
external sinh : float -> float = "math.sinh"
external cosh : float -> float = "math.cosh"
external tanh : float -> float = "math.tanh"
external ceil : float -> float = "math.ceil"
external floor : float -> float = "math.floor"
external mod_float : float -> float -> float = "math.fmod"
external ldexp : float -> int -> float = "math.ldexp"
external __trunc : float -> float = "math.trunc"

let infinity = __of_bits 0x7ff0_0000_0000_0000
let neg_infinity = __of_bits (-0x10_0000_0000_0000)
let nan = __of_bits 0x7ff0_0000_0000_0001
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16

let __exponent_field x = (__bits x lsr 52) land 0x7ff
let __fraction_field x = __bits x land 0xf_ffff_ffff_ffff

type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

let classify_float x =
  match __exponent_field x with
  | 0 -> if x = 0. then FP_zero else FP_subnormal
  | 0x7ff -> if x = x then FP_infinite else FP_nan
  | _ -> FP_normal

let copysign x sign = __of_bits (__bits x land max_int lor (__bits sign land min_int))

let modf x =
  let whole = __trunc x in
  (copysign (if whole = x then 0. else x -. whole) x, whole)

let frexp x =
  let split x bias =
    (copysign (__of_bits (__fraction_field x lor (1022 lsl 52))) x, __exponent_field x - bias) in
  match classify_float x with
  | FP_normal -> split x 1022
  | FP_subnormal -> split (x *. 18014398509481984.) (1022 + 54)
  | FP_zero | FP_infinite | FP_nan -> (x, 0)

(* Past 2^28 the 1 beside x² is lost in rounding, and x² itself may overflow. *)
let asinh x =
  let a = abs_float x in
  copysign
    (if a > 268435456. then log a +. log 2.
     else if a > 2. then log (2. *. a +. 1. /. (sqrt (a *. a +. 1.) +. a))
     else log1p (a +. a *. a /. (1. +. sqrt (1. +. a *. a))))
    x

let acosh x =
  if x < 1. then nan
  else if x > 268435456. then log x +. log 2.
  else if x > 2. then log (2. *. x -. 1. /. (x +. sqrt (x *. x -. 1.)))
  else let t = x -. 1. in log1p (t +. sqrt (2. *. t +. t *. t))

let atanh x =
  let a = abs_float x in
  let twice = a +. a in
  copysign (0.5 *. log1p (if a < 0.5 then twice +. twice *. a /. (1. -. a) else twice /. (1. -. a))) x

(* Characters, strings and lists *)

external int_of_char : char -> int = "%identity"
external __char : int -> char = "%identity"
let char_of_int n = if __below n 256 then __char n else invalid_arg "char_of_int"

external __length : string -> int = "%string_length"
external __capacity : bytes -> int = "%string_length"
external __new_bytes : int -> bytes = "%new_bytes"
external __freeze : bytes -> string = "%freeze"
external __get : bytes -> int -> char = "%string_get"
external __set : bytes -> int -> char -> unit = "%bytes_set"
external __copy : string -> int -> bytes -> int -> int -> unit = "%copy_bytes"

(* Whether `count` items from `start` lie within `length`, with no sum that could wrap. *)
let __within length start count = start >= 0 && count >= 0 && start <= length - count

let __slice text start count =
  let part = __new_bytes count in
  __copy text start part 0 count;
  part

let ( ^ ) left right =
  let m = __length left and n = __length right in
  let both = __new_bytes (m + n) in
  __copy left 0 both 0 m;
  __copy right 0 both m n;
  __freeze both

let rec ( @ ) front back =
  match front with
  | [] -> back
  | [ a ] -> a :: back
  | [ a; b ] -> a :: b :: back
  | a :: b :: c :: rest -> a :: b :: c :: (rest @ back)

(* Conversions *)

let string_of_bool b = if b then "true" else "false"
let bool_of_string_opt text = if text = "true" then Some true else if text = "false" then Some false else None
let bool_of_string text = match bool_of_string_opt text with Some b -> b | None -> invalid_arg "bool_of_string"

(* Works on the negative side, where min_int has room. *)
let string_of_int n =
  let negative = if n < 0 then n else 0 - n in
  let rec width rest count = if rest > -10 then count else width (rest / 10) (count + 1) in
  let size = width negative (if n < 0 then 2 else 1) in
  let text = __new_bytes size in
  let rec fill rest i =
    let next = rest / 10 in
    __set text i (__char (48 + next * 10 - rest));
    if next <> 0 then fill next (i - 1) in
  fill negative (size - 1);
  if n < 0 then __set text 0 '-';
  __freeze text

let __digit_value c =
  match c with
  | '0' .. '9' -> int_of_char c - 48
  | 'a' .. 'f' -> int_of_char c - 87
  | 'A' .. 'F' -> int_of_char c - 55
  | _ -> 16

external __mul_high : int -> int -> int = "%mul_high"

(* A literal with a base prefix may use all 64 bits; a plain one must fit its sign. *)
let int_of_string_opt text =
  let size = __length text in
  let negative = size > 0 && text.[0] = '-' in
  let start = if negative || (size > 0 && text.[0] = '+') then 1 else 0 in
  let prefix =
    if start + 1 < size && text.[start] = '0' then
      match text.[start + 1] with
      | 'x' | 'X' -> 16
      | 'o' | 'O' -> 8
      | 'b' | 'B' -> 2
      | 'u' | 'U' -> 10
      | _ -> 0
    else 0 in
  let base = if prefix = 0 then 10 else prefix and first = if prefix = 0 then start else start + 2 in
  let rec digits i total =
    if i = size then
      if prefix = 0 && total < 0 && not (negative && total = min_int) then None
      else Some (if negative then 0 - total else total)
    else if text.[i] = '_' && i > first then digits (i + 1) total
    else
      let digit = __digit_value text.[i] in
      let next = total * base + digit in
      if digit >= base || __mul_high total base <> 0 || __below next digit then None else digits (i + 1) next in
  if first < size then digits first 0 else None

let int_of_string text = match int_of_string_opt text with Some n -> n | None -> failwith "int_of_string"

external __format_float : string -> float -> string = "float.format"
external __is_float : string -> bool = "float.valid"
external __parse_float : string -> float = "float.parse"

(* Adds a point to what would otherwise read as an integer. *)
let __with_point text =
  let rec integral i =
    i = __length text || (match text.[i] with '0' .. '9' | '-' | '+' | ' ' -> integral (i + 1) | _ -> false) in
  if integral 0 then text ^ "." else text

let valid_float_lexem text = __with_point text
let string_of_float x = __with_point (__format_float "%.12g" x)

let float_of_string_opt text =
  let kept = __new_bytes (__length text) and count = ref 0 in
  for i = 0 to __length text - 1 do
    if text.[i] <> '_' then begin
      __set kept !count text.[i];
      incr count
    end
  done;
  let plain = __freeze (__slice (__freeze kept) 0 !count) in
  if !count > 0 && __is_float plain then Some (__parse_float plain) else None

let float_of_string text = match float_of_string_opt text with Some x -> x | None -> failwith "float_of_string"

(* Channels. The module Files supplies the calls for files, so a program that opens none imports none of them. *)

type __file_calls = {
  __read_file : int -> bytes -> int -> int -> int;
  __write_file : int -> string -> int -> int -> unit;
  __close_file : int -> unit;
  __flush_files : unit -> unit;
}

let __files : __file_calls option ref = { contents = None }
let __standard = -1
let __closed = -2

let __calls handle =
  match !__files with Some calls when handle >= 0 -> calls | _ -> raise (Sys_error "Bad file descriptor")

type open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl | Open_binary | Open_text
  | Open_nonblock

(* Output. The host buffers its streams 1 and 2. A file has the stream 0, and a buffer here. *)

type out_channel = { __stream : int; mutable __to : int; mutable __pending : bytes; mutable __used : int }
let stdout = { __stream = 1; __to = __standard; __pending = __new_bytes 0; __used = 0 }
let stderr = { __stream = 2; __to = __standard; __pending = __new_bytes 0; __used = 0 }

external __write : int -> string -> int -> int -> unit = "io.write"
external __flush : int -> unit = "io.flush"

let __drain channel =
  if channel.__used > 0 then begin
    (__calls channel.__to).__write_file channel.__to (__freeze channel.__pending) 0 channel.__used;
    channel.__used <- 0
  end

let __output channel text start count =
  if channel.__stream > 0 then __write channel.__stream text start count
  else if count <= __capacity channel.__pending - channel.__used then begin
    __copy text start channel.__pending channel.__used count;
    channel.__used <- channel.__used + count
  end
  else (__drain channel; (__calls channel.__to).__write_file channel.__to text start count)

let flush channel = if channel.__stream > 0 then __flush channel.__stream else __drain channel
let flush_all () = __flush 1; __flush 2; match !__files with Some calls -> calls.__flush_files () | None -> ()

let close_out channel =
  flush channel;
  let handle = channel.__to in
  if handle >= 0 then begin
    channel.__to <- __closed;
    channel.__pending <- __new_bytes 0;
    (__calls handle).__close_file handle
  end

let close_out_noerr channel =
  (try flush channel with Sys_error _ -> channel.__used <- 0);
  try close_out channel with Sys_error _ -> ()

let open_out_gen flags mode path = Files.open_out flags mode path
let open_out path = open_out_gen [ Open_wronly; Open_creat; Open_trunc ] 0o666 path
let open_out_bin path = open_out path
let set_binary_mode_out (_ : out_channel) (_ : bool) = ()
let seek_out channel position = flush channel; ignore Files.(checked (seek (handle_of channel.__to) position 0))
let pos_out channel = Files.(checked (seek (handle_of channel.__to) 0 1)) + channel.__used
let out_channel_length channel = Files.(length_of (handle_of channel.__to))

let output_string channel text = __output channel text 0 (__length text)
let output_bytes channel bytes = output_string channel (__freeze bytes)

let output_substring channel text start count =
  if __within (__length text) start count then __output channel text start count else invalid_arg "output_substring"

let output channel bytes start count =
  if __within (__capacity bytes) start count then __output channel (__freeze bytes) start count
  else invalid_arg "output"

let __one_byte = __new_bytes 1
let __as_text c = __set __one_byte 0 c; __freeze __one_byte
let output_char channel c = output_string channel (__as_text c)
let output_byte channel n = output_char channel (__char (n land 255))
let output_binary_int channel n = for i = 3 downto 0 do output_byte channel (n asr (8 * i)) done
external output_value : out_channel -> 'a -> unit = "%refused"

let print_string text = __write 1 text 0 (__length text)
let print_bytes bytes = print_string (__freeze bytes)
let print_char c = print_string (__as_text c)
let print_int n = print_string (string_of_int n)
let print_float x = print_string (string_of_float x)
let print_newline () = print_string "\n"; __flush 1
let print_endline text = print_string text; print_newline ()

let prerr_string text = __write 2 text 0 (__length text)
let prerr_bytes bytes = prerr_string (__freeze bytes)
let prerr_char c = prerr_string (__as_text c)
let prerr_int n = prerr_string (string_of_int n)
let prerr_float x = prerr_string (string_of_float x)
let prerr_newline () = prerr_string "\n"; __flush 2
let prerr_endline text = prerr_string text; prerr_newline ()

(* Input. The unread bytes lie from `__next` up to `__stop`, which is at `__fetched` in the file. *)

type in_channel = {
  mutable __from : int;
  mutable __buffer : bytes;
  mutable __next : int;
  mutable __stop : int;
  mutable __fetched : int;
}

let stdin = { __from = __standard; __buffer = __new_bytes 0; __next = 0; __stop = 0; __fetched = 0 }

external __read : bytes -> int -> int -> int = "io.read"

(* Reads more, keeping what is unread. False at the end of the input. *)
let __refill channel =
  let old = channel.__buffer and unread = channel.__stop - channel.__next in
  if channel.__stop = __capacity old then begin
    if 2 * unread >= __capacity old then channel.__buffer <- __new_bytes (2 * unread + 32768);
    __copy (__freeze old) channel.__next channel.__buffer 0 unread;
    channel.__next <- 0;
    channel.__stop <- unread
  end;
  let { __from = handle; __buffer = buffer; __stop = at; _ } = channel in
  let room = __capacity buffer - at in
  let count =
    if handle = __standard then __read buffer at room else (__calls handle).__read_file handle buffer at room in
  channel.__fetched <- channel.__fetched + count;
  channel.__stop <- channel.__stop + count;
  count > 0

let __has_input channel = channel.__next < channel.__stop || __refill channel

let __take channel count skipped =
  let text = __slice (__freeze channel.__buffer) channel.__next count in
  channel.__next <- channel.__next + count + skipped;
  __freeze text

let input_char channel =
  if not (__has_input channel) then raise End_of_file;
  channel.__next <- channel.__next + 1;
  __get channel.__buffer (channel.__next - 1)

let input_byte channel = int_of_char (input_char channel)

let input_binary_int channel =
  let rec more count n = if count = 0 then (n lsl 32) asr 32 else more (count - 1) ((n lsl 8) lor input_byte channel) in
  more 4 0

external input_value : in_channel -> 'a = "%refused"

let input_line channel =
  let rec scan count =
    if channel.__next + count < channel.__stop then
      if __get channel.__buffer (channel.__next + count) = '\n' then __take channel count 1 else scan (count + 1)
    else if __refill channel then scan count
    else if count > 0 then __take channel count 0
    else raise End_of_file in
  scan 0

let input channel bytes start count =
  if not (__within (__capacity bytes) start count) then invalid_arg "input"
  else if count > 0 && __has_input channel then begin
    let given = min count (channel.__stop - channel.__next) in
    __copy (__freeze channel.__buffer) channel.__next bytes start given;
    channel.__next <- channel.__next + given;
    given
  end
  else 0

let really_input channel bytes start count =
  let rec from start count =
    if count > 0 then
      match input channel bytes start count with
      | 0 -> raise End_of_file
      | given -> from (start + given) (count - given) in
  if __within (__capacity bytes) start count then from start count else invalid_arg "really_input"

let __max_string_length = 0x1ff_ffff_ffff_fff7
let __create count = if __below __max_string_length count then invalid_arg "Bytes.create" else __new_bytes count

let really_input_string channel count =
  let bytes = __create count in
  really_input channel bytes 0 count;
  __freeze bytes

let unsafe_really_input channel bytes start count = really_input channel bytes start count

let close_in channel =
  let handle = channel.__from in
  if handle >= 0 then begin
    channel.__from <- __closed;
    channel.__next <- 0;
    channel.__stop <- 0;
    (__calls handle).__close_file handle
  end

let close_in_noerr channel = try close_in channel with Sys_error _ -> ()
let open_in_gen flags mode path = Files.open_in flags mode path
let open_in path = open_in_gen [] 0 path
let open_in_bin path = open_in path
let set_binary_mode_in (_ : in_channel) (_ : bool) = ()
let seek_in channel position = Files.seek_in channel position
let pos_in channel = channel.__fetched - (channel.__stop - channel.__next)
let in_channel_length channel = Files.(length_of (handle_of channel.__from))

module LargeFile = struct
  let seek_out channel position = seek_out channel (Int64.to_int position)
  let pos_out channel = Int64.of_int (pos_out channel)
  let out_channel_length channel = Int64.of_int (out_channel_length channel)
  let seek_in channel position = seek_in channel (Int64.to_int position)
  let pos_in channel = Int64.of_int (pos_in channel)
  let in_channel_length channel = Int64.of_int (in_channel_length channel)
end

let read_line () = input_line stdin
let read_int () = int_of_string (read_line ())
let read_int_opt () = int_of_string_opt (read_line ())
let read_float () = float_of_string (read_line ())
let read_float_opt () = float_of_string_opt (read_line ())

(* Formats as values *)

let string_of_format format = format.__text
let format_of_string (format : ('a, 'b, 'c, 'd, 'e, 'f) format6) = format

let ( ^^ ) first second =
  let collect k = first.__collect (fun a -> second.__collect (fun b -> k (fun sink -> a sink; b sink))) in
  let in_turn a b from channel =
    let give_first = a from channel in
    let give_second = b from channel in
    fun receiver -> give_second (give_first receiver) in
  let scan k = first.__scan (fun a -> second.__scan (fun b -> k (in_turn a b))) in
  { __text = first.__text ^ "%," ^ second.__text; __collect = collect; __scan = scan }

let __unscannable k = k (fun _ _ -> invalid_arg "scanf: bad conversion")

(* Ending the program *)

external __exit : int -> 'a = "%exit"

let __farewells : (unit -> unit) list ref = { contents = [] }
let at_exit action = __farewells := action :: !__farewells

let rec __at_exit () =
  match !__farewells with
  | [] -> ()
  | action :: rest -> __farewells := rest; action (); __at_exit ()

let __before_failing work = try work () with failure -> __at_exit (); raise failure
let do_at_exit () = __at_exit (); flush_all ()
let exit status = __at_exit (); __exit status
