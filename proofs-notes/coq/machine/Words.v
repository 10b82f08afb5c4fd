(* Words and arithmetic. A word knows its sort, which the processor's do not, so that using one as another is stuck. *)
From Tal Require Export Program.

(* An integer is signed. A pointer names a whole object, and nothing makes one from a number (C1). *)
Inductive word := Int (n : Z) | Float (bits : Z) | Vector (low high : Z) | Pointer (address : Z) | Code (block : Z).

Definition min_int := - 2 ^ 63.
Definition max_int := 2 ^ 63 - 1.
Definition unsigned (bits n : Z) : Z := n mod 2 ^ bits.
Definition signed (bits n : Z) : Z := (n + 2 ^ (bits - 1)) mod 2 ^ bits - 2 ^ (bits - 1).
Definition wrap (n : Z) : Z := if between min_int n max_int then n else signed 64 n.
Definition as_unsigned (n : Z) : Z := if n <? 0 then n + max_int - min_int + 1 else n.

Fixpoint octets_of (n : Z) (size : nat) : list Z :=
  match size with O => [] | S size' => Z.land n 255 :: octets_of (Z.shiftr n 8) size' end.

Definition rotate (bits a n : Z) : Z := Z.lor (Z.shiftl (unsigned bits a) n) (Z.shiftr (unsigned bits a) (bits - n)).

(* On operands of so many bits, before the result is cut to size. *)
Definition exactly (bits : Z) (op : int_op) (a b : Z) : Z :=
  match op with
  | Add => a + b
  | Sub => a - b
  | Mul => a * b
  | And => Z.land a b
  | Or => Z.lor a b
  | Xor => Z.lxor a b
  | Shl => a * 2 ^ (b mod bits)
  | Shr => Z.shiftr (unsigned bits a) (b mod bits)
  | Sar => Z.shiftr (signed bits a) (b mod bits)
  | Rol => rotate bits a (b mod bits)
  | Ror => rotate bits a (- b mod bits)
  | Div => Z.quot a b
  | Rem => if b =? 0 then 0 else Z.rem a b
  end.

Definition arith (op : int_op) (narrow : bool) (a b : Z) : Z :=
  if narrow then unsigned 32 (exactly 32 op a b) else wrap (exactly 64 op a b).

Definition unary (op : unary_op) (a : Z) : Z :=
  match op with
  | Neg => wrap (- a)
  | Not => wrap (- a - 1)
  | SwapBytes => wrap (little_endian (rev (octets_of a 8)))
  | SwapBytes32 => unsigned 32 (little_endian (rev (octets_of a 4)))
  | Signed e => signed (bits_in e) a
  | Unsigned e => unsigned (bits_in e) a
  end.

(* Floats and vectors are just bits. The theorem holds whatever these functions are. *)
Record float_unit := {
  float_arith : float_op -> Z -> Z -> Z;
  convert : conversion -> Z -> Z;
  float_test : relation -> Z -> Z -> bool;
  lanewise : Z -> Z * Z -> Z * Z -> Z * Z;
  signs : Z * Z -> Z }.

Definition related (r : relation) (a b : Z) : bool :=
  match r with
  | Less => a <? b
  | LessEqual => a <=? b
  | Below => as_unsigned a <? as_unsigned b
  | BelowEqual => as_unsigned a <=? as_unsigned b
  | NoBits => Z.land a b =? 0
  | _ => a =? b
  end.

(* No outcome may depend on where an object lies: all that is known is that it is above every small integer. *)
Definition compare_words (fpu : float_unit) (r : relation) (a b : word) : option bool :=
  match r, a, b with
  | (FloatLess | FloatLessEqual | FloatEqual), Float x, Float y => Some (float_test fpu r x y)
  | (FloatLess | FloatLessEqual | FloatEqual), _, _ => None
  | _, Int x, Int y => Some (related r x y)
  | Equal, Float x, Float y | Equal, Pointer x, Pointer y | Equal, Code x, Code y => Some (x =? y)
  | (Equal | Below | BelowEqual), Pointer _, Int n | Equal, Int n, Pointer _ =>
      only_if (index_of n small_limit) (Some false)
  | _, _, _ => None
  end.

(* Only reinterpreting does anything to a word. *)
Fixpoint coerce (cs : list coercion) (w : word) : option word :=
  match cs, w with
  | [], _ => Some w
  | Reinterpret :: rest, Int n => coerce rest (Float n)
  | Reinterpret :: rest, Float n => coerce rest (Int n)
  | Reinterpret :: _, _ => None
  | _ :: rest, _ => coerce rest w
  end.
