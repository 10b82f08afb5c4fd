(* TAL's registers, operands and instructions, as in verifier/trusted/syntax. *)
From Tal Require Export Types.

(* Registers are numbered as in registers.hpp. *)
Definition rt := 0.
Definition r1 := 1.
Definition r4 := 4.
Definition ft := 16.
Definition machine_words := 13.
Definition first_overflow := 32.
Definition first_slot := 8224.
Definition max_slots := 49152.
Definition is_float (r : Z) : bool := between ft r (first_overflow - 1).
Definition is_slot (r : Z) : bool := first_slot <=? r.

Inductive coercion := Instantiate (argument : ty) | Pack (witness package : ty) | Cast (wider : ty) | Reinterpret.

Inductive service :=
| NewArray | NewScalars | EmptyArray | NewBytes | CopyArray | CopyBytes | FillBytes | CompareStrings | Fail | Exit.

(* `width` elements or bytes of `sequence`, from `index` + `displacement` on. *)
Record slice := { sequence : Z; index : option Z; displacement : Z; width : Z }.

Inductive form :=
| Register (r : Z)
| Integer (n : Z)
| Real (bits : Z)
| StringAt (offset : Z)
| BlockAt (block : Z)
| StaticAt (static : Z)
| Field (r word : Z)
| StaticField (static word : Z)
| Element (s : slice)
| Byte (s : slice)
| LabelAt (label : Z)
| ImportAt (import : Z)
| ServiceAt (s : service)
| Junk.

(* The first coercion applies first. *)
Record operand := { form_of : form; coercions : list coercion }.
Definition plain (f : form) : operand := {| form_of := f; coercions := [] |}.
Definition plain_form (v : operand) : form := match coercions v with [] => form_of v | _ => Junk end.

Inductive relation := Equal | Less | LessEqual | Below | BelowEqual | NoBits | FloatLess | FloatLessEqual | FloatEqual.
Record test := { relation_of : relation; negated : bool; lhs : operand; rhs : operand }.
Definition on_floats (r : relation) : bool := match r with FloatLess | FloatLessEqual | FloatEqual => true | _ =>
  false end.

Inductive int_op := Add | Sub | Mul | And | Or | Xor | Shl | Shr | Sar | Rol | Ror | Div | Rem.
Inductive float_op := FloatAdd | FloatSub | FloatMul | FloatDiv | FloatAnd | FloatXor.
Inductive extension := Bits8 | Bits16 | Bits32.
Inductive unary_op := Neg | Not | SwapBytes | SwapBytes32 | Signed (e : extension) | Unsigned (e : extension).
Inductive conversion := Sqrt | ToFloat | ToInt.
Inductive packed_op := Load | Splat | Move | Low | Signs | Lanewise (opcode : Z).
Definition bits_in (e : extension) : Z := match e with Bits8 => 8 | Bits16 => 16 | Bits32 => 32 end.

Inductive instruction :=
| Label (label : Z)
| Nop
| Mov (target : Z) (source : operand)
| Swap (a b : Z)
| Store (place source : operand) (barrier : bool)
| Update (op : int_op) (place source : operand)
| Arith (op : int_op) (narrow : bool) (target a : Z) (b : operand)
| FloatArith (op : float_op) (target a : Z) (b : operand)
| Unary (op : unary_op) (target : Z) (source : operand)
| Convert (op : conversion) (target : Z) (source : operand)
| Scale (target : Z) (base : option Z) (scaled scale offset : Z)
| Wide (divide : bool) (b : operand)
| Packed (op : packed_op) (target : Z) (source : operand)
| PackedStore (place : operand) (source : Z)
| SetIf (target : Z) (t : test)
| Select (target : Z) (t : test) (source : operand)
| Branch (t : test) (target : operand)
| Switch (r : Z) (by_tag : bool) (first : Z) (labels : list Z)
| Jump (target : operand)
| Call (target : operand) (handler : option Z)
| Return (raise : bool)
| Halt (t : ty) (uncaught : bool)
| Malloc (target : Z) (t : ty) (words : Z) (scan : bool)
| Unpack (alpha target : Z) (source : operand)
| Salloc (n : Z)
| Sfree (n : Z)
| Meter (units : Z)
| Probe.
