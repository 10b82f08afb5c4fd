(* Reads programs from standard input, as tests/model/transcript.cpp writes them: words and hexadecimal numbers. *)
open Model

let word_buffer = Buffer.create 32

(* Raises End_of_file after the last one. Each word is followed by one space. *)
let word () =
  Buffer.clear word_buffer;
  let rec more () =
    let c = input_char stdin in
    if c <> ' ' then (Buffer.add_char word_buffer c; more ())
  in
  more ();
  Buffer.contents word_buffer

let unknown what text = failwith ("unknown " ^ what ^ ": " ^ text)

let push_bit number bit =
  match number, bit with
  | Zpos p, true -> Zpos (XI p)
  | Zpos p, false -> Zpos (XO p)
  | _, true -> Zpos XH
  | _, false -> Z0

let number () =
  let text = word () in
  let magnitude = ref Z0 in
  let push_digit c =
    let digit = Char.code c - (if c <= '9' then Char.code '0' else Char.code 'a' - 10) in
    for bit = 3 downto 0 do magnitude := push_bit !magnitude (digit land (1 lsl bit) <> 0) done
  in
  Stdlib.String.iter (fun c -> if c <> '-' then push_digit c) text;
  if text.[0] = '-' then Z.opp !magnitude else !magnitude

let count () = int_of_string ("0x" ^ word ())
let flag () = word () = "1"
let natural () = Z.to_nat (number ())
let optional read = if flag () then Some (read ()) else None

let many read =
  let rec from left items = if left = 0 then List.rev items else from (left - 1) (read () :: items) in
  from (count ()) []

let pair first second () = let a = first () in (a, second ())

(* Each type refers to its parts by their places in this table. *)
let types = ref [||]
let ty () = !types.(count ())

let shape = function
  | "never" -> SNever | "int" -> SInt | "float" -> SFloat | "string" -> SString | "bytes" -> SBytes
  | "array" -> SArray | "tuple" -> STuple | "env" -> SEnv | "closure" -> SClosure | "exists" -> SExists | "file" ->
    SFile
  | "range" -> let low = number () in SRange (low, number ())
  | "data" -> let id = number () in let low = number () in SData (id, low, number ())
  | "code" -> SCode (natural ())
  | other -> unknown "kind" other

let read_types () =
  types := Stdlib.Array.make (count ()) (Node (SNever, []));
  for i = 0 to Stdlib.Array.length !types - 1 do
    !types.(i) <-
      (match word () with
       | "bound" -> Var (Bound (natural ()))
       | "free" -> Var (Free (number ()))
       | kind -> let s = shape kind in Node (s, many (pair ty number)))
  done

let choice options () = List.nth options (count ())

let service =
  choice [NewArray; NewScalars; EmptyArray; NewBytes; CopyArray; CopyBytes; FillBytes; CompareStrings; Fail; Exit]

let slice () =
  let sequence = number () in let index = optional number in let displacement = number () in
  { sequence; index; displacement; width = number () }

let form () =
  match word () with
  | "register" -> Register (number ())
  | "integer" -> Integer (number ())
  | "real" -> Real (number ())
  | "string" -> StringAt (number ())
  | "block" -> BlockAt (number ())
  | "static" -> StaticAt (number ())
  | "field" -> let r = number () in Field (r, number ())
  | "static-field" -> let s = number () in StaticField (s, number ())
  | "element" -> Element (slice ())
  | "byte" -> Byte (slice ())
  | "label" -> LabelAt (number ())
  | "import" -> ImportAt (number ())
  | "service" -> ServiceAt (service ())
  | "junk" -> Junk
  | other -> unknown "operand" other

let coercion () =
  match word () with
  | "instantiate" -> Instantiate (ty ())
  | "pack" -> let witness = ty () in Pack (witness, ty ())
  | "cast" -> Cast (ty ())
  | "reinterpret" -> Reinterpret
  | other -> unknown "coercion" other

let operand () = let form_of = form () in { form_of; coercions = many coercion }

let test () =
  let relation_of = choice [Equal; Less; LessEqual; Below; BelowEqual; NoBits; FloatLess; FloatLessEqual;
    FloatEqual] () in
  let negated = flag () in let lhs = operand () in
  { relation_of; negated; lhs; rhs = operand () }

let int_op = choice [Add; Sub; Mul; And; Or; Xor; Shl; Shr; Sar; Rol; Ror; Div; Rem]
let float_op = choice [FloatAdd; FloatSub; FloatMul; FloatDiv; FloatAnd; FloatXor]

let unary_instruction () =
  let integer op target source = Unary (op, target, source) and real op target source = Convert (op, target, source) in
  choice [integer Neg; real Sqrt; real ToFloat; real ToInt; integer Not; integer SwapBytes; integer SwapBytes32;
          integer (Signed Bits8); integer (Signed Bits16); integer (Signed Bits32);
          integer (Unsigned Bits8); integer (Unsigned Bits16); integer (Unsigned Bits32)] ()

let packed_op () =
  match word () with
  | "load" -> Load | "splat" -> Splat | "move" -> Move | "low" -> Low | "signs" -> Signs
  | "lanewise" -> Lanewise (number ())
  | other -> unknown "vector operation" other

let instruction () =
  match word () with
  | "label" -> Label (number ())
  | "nop" -> Nop
  | "mov" -> let target = number () in Mov (target, operand ())
  | "swap" -> let a = number () in Swap (a, number ())
  | "store" -> let place = operand () in let source = operand () in Store (place, source, flag ())
  | "update" -> let op = int_op () in let place = operand () in Update (op, place, operand ())
  | "arith" ->
      let op = int_op () in let narrow = flag () in let target = number () in let a = number () in
      Arith (op, narrow, target, a, operand ())
  | "float" -> let op = float_op () in let target = number () in let a = number () in
    FloatArith (op, target, a, operand ())
  | "unary" -> let make = unary_instruction () in let target = number () in make target (operand ())
  | "scale" ->
      let target = number () in let base = optional number in let scaled = number () in let scale = number () in
      Scale (target, base, scaled, scale, number ())
  | "wide" -> let divide = flag () in Wide (divide, operand ())
  | "packed" -> let op = packed_op () in let target = number () in Packed (op, target, operand ())
  | "packed-store" -> let place = operand () in PackedStore (place, number ())
  | "set" -> let target = number () in SetIf (target, test ())
  | "select" -> let target = number () in let t = test () in Select (target, t, operand ())
  | "branch" -> let t = test () in Branch (t, operand ())
  | "switch" -> let r = number () in let by_tag = flag () in let first = number () in
    Switch (r, by_tag, first, many number)
  | "jump" -> Jump (operand ())
  | "call" -> let target = operand () in Call (target, optional number)
  | "return" -> Return (flag ())
  | "halt" -> let t = ty () in Halt (t, flag ())
  | "malloc" -> let target = number () in let t = ty () in let words = number () in Malloc (target, t, words, flag ())
  | "unpack" -> let alpha = number () in let target = number () in Unpack (alpha, target, operand ())
  | "salloc" -> Salloc (number ())
  | "sfree" -> Sfree (number ())
  | "meter" -> Meter (number ())
  | "probe" -> Probe
  | other -> unknown "instruction" other

let hint () = let hinted = number () in let hint_type = optional ty in { hinted; hint_type; fixed = flag () }
let invariant () = let offset = number () in { offset; multiples = many (pair number number) }

let label_info () =
  let loop = flag () in let loop_frame = number () in let hints = many hint in
  { loop; loop_frame; hints; invariants = many invariant }

let multiplier () = match number () with Zpos p -> Npos p | _ -> N0

let block () =
  let block_type = ty () in let body = many instruction in let labels = many label_info in let linear = flag () in
  { block_type; body; labels; linear; sums = many (fun () -> many (pair number multiplier)) }

let data_type () = let parameters = natural () in let constants = number () in { parameters; constants;
  payloads = many ty }
let static () = let static_type = ty () in { static_type; static_fields = many operand }
let signature () = let takes = many ty in { takes; gives = ty () }
let import () = let import_name = many number in { import_name; import_signature = signature () }

let export () =
  let export_name = many number in let export_signature = signature () in
  { export_name; export_signature; export_block = number () }

let table_of items = List.fold_left (fun (t, i) x -> (set t i (Some x), Z.add i (Zpos XH))) (empty, Z0) items

let program () =
  read_types ();
  let data = many data_type in let blocks = many block in let statics = many static in
  let imports = many import in let exports = many export in let rodata, rodata_size = table_of (many number) in
  let main = number () in
  { data; blocks; statics; imports; exports; rodata; rodata_size; main; metered = flag () }

(* Writes a line for each program of the input. *)
let answer_each answer = while word () = "program" do print_endline (answer (program ())) done
