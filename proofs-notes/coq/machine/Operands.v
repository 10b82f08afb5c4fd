(* The values of operands, and the places that they name. *)
From Tal Require Export Memory.

(* Statics have the addresses from 0 on, and string constants the negative ones. *)
Definition string_address (start : Z) : Z := - 1 - start.

Definition as_int (w : option word) : option Z := match w with Some (Int n) => Some n | _ => None end.
Definition as_float (w : option word) : option Z := match w with Some (Float n) => Some n | _ => None end.
Definition as_vector (w : option word) : option (Z * Z) := match w with Some (Vector a b) => Some (a, b) | _ =>
  None end.
Definition as_pointer (w : option word) : option Z := match w with Some (Pointer a) => Some a | _ => None end.
Definition as_code (w : option word) : option Z := match w with Some (Code b) => Some b | _ => None end.
Definition as_number (w : word) : option Z := match w with Int n | Float n => Some n | _ => None end.
Definition int_or_zero (L : locals) (r : option Z) : option Z :=
  match r with Some r => as_int (read L r) | None => Some 0 end.

(* A text's cells hold only integers. *)
Definition octets (ws : list word) : list Z := map (fun w => match w with Int n => n | _ => 0 end) ws.
Definition text_cells (n width : Z) : list word := map Int (octets_of n (Z.to_nat width)).

(* The address in a register, of an object that suits. *)
Definition object_in (h : heap) (L : locals) (r : Z) (suits : object -> bool) : option Z :=
  let? a := as_pointer (read L r) in let? o := fetch h a in only_if (suits o) (Some a).

(* The object and the first cell. *)
Definition locate (h : heap) (L : locals) (s : slice) (suits : object -> bool) : option (Z * Z) :=
  let? a := object_in h L (sequence s) suits in
  let? i := int_or_zero L (index s) in
  Some (a, i + displacement s).

Definition load_one (h : heap) (a i : Z) : option word := match load h a i 1 with Some [w] => Some w | _ => None end.

(* A closure's code is only ever entered, together with its closure. An array's words are its length and elements. *)
Definition load_field (h : heap) (a i : Z) : option word :=
  let? o := fetch h a in
  if has_fields o then only_if (negb (is_environment o && (i =? 0))) (load_one h a i)
  else if i =? 0 then Some (Int (size o))
  else only_if (is_array o) (load_one h a (i - 1)).

Definition literal (P : program) (f : form) : option word :=
  match f with
  | Integer n => Some (Int (wrap n))
  | Real n => Some (Float (wrap n))
  | StringAt start => let? _ := string_at P start in Some (Pointer (string_address start))
  | BlockAt b => Some (Code b)
  | StaticAt s => Some (Pointer s)
  | _ => None
  end.

Definition uncoerced_value (P : program) (h : heap) (L : locals) (f : form) : option word :=
  match f with
  | Register r => match read L r with Some (Vector _ _) => None | w => w end
  | Field r i => let? a := as_pointer (read L r) in load_field h a i
  | StaticField s i => load_field h s i
  | Element s => let? (a, i) := locate h L s is_array in only_if (width s =? 1) (load_one h a i)
  | Byte s =>
      let? (a, i) := locate h L s is_text in
      let? ws := load h a i (width s) in
      Some (Int (wrap (little_endian (octets ws))))
  | _ => literal P f
  end.

Definition value (P : program) (h : heap) (L : locals) (v : operand) : option word :=
  let? w := uncoerced_value P h L (form_of v) in coerce (coercions v) w.

Definition store_field (h : heap) (a i : Z) (w : word) : option heap :=
  let? o := fetch h a in if has_fields o then store h a i [w] else only_if (is_array o) (store h a (i - 1) [w]).

(* The new heap, and the object that was written. *)
Definition store_at (h : heap) (L : locals) (place : form) (w : word) : option (heap * Z) :=
  match place with
  | Field r i => let? a := as_pointer (read L r) in let? h' := store_field h a i w in Some (h', a)
  | StaticField a i => let? h' := store_field h a i w in Some (h', a)
  | Element s =>
      let? (a, i) := locate h L s is_array in let? h' := only_if (width s =? 1) (store h a i [w]) in Some (h', a)
  | Byte s =>
      let? (a, i) := locate h L s is_text in
      let? n := as_int (Some w) in
      let? h' := store h a i (text_cells n (width s)) in Some (h', a)
  | _ => None
  end.

(* A vector covers 16 bytes or two numbers, and never a pointer or code. *)
Definition load_vector (h : heap) (L : locals) (place : form) : option (Z * Z) :=
  match place with
  | Element s =>
      let? (a, i) := locate h L s is_array in
      match load h a i 2 with
      | Some [x; y] => let? low := as_number x in let? high := as_number y in Some (low, high)
      | _ => None
      end
  | Byte s =>
      let? (a, i) := locate h L s is_text in
      let? ws := load h a i 16 in
      Some (wrap (little_endian (firstn 8 (octets ws))), wrap (little_endian (skipn 8 (octets ws))))
  | _ => None
  end.

Definition number_like (old : word) (n : Z) : option word :=
  match old with Int _ => Some (Int (wrap n)) | Float _ => Some (Float (wrap n)) | _ => None end.

Definition store_vector (h : heap) (L : locals) (place : form) (low high : Z) : option heap :=
  match place with
  | Element s =>
      let? (a, i) := locate h L s is_array in
      match load h a i 2 with
      | Some [x; y] => let? x' := number_like x low in let? y' := number_like y high in store h a i [x'; y']
      | _ => None
      end
  | Byte s => let? (a, i) := locate h L s is_text in store h a i (text_cells low 8 ++ text_cells high 8)
  | _ => None
  end.

(* The heap that an instance starts with. *)

Definition string_object (P : program) (start : Z) : option object :=
  let? n := string_at P start in
  Some {| layout_of := String; size := n; scanned := false;
          cells := tabulate (fun i => Some (Int (wrap (rodata_byte P (start + 8 + i))))) |}.

Definition layout_for (t : ty) : layout :=
  match t with
  | Node SEnv _ => Environment | Node SArray _ => Array | Node SBytes _ => Bytes | Node SString _ => String | _ => Tuple
  end.

Definition static_object (P : program) (s : static) : object :=
  let l := layout_for (static_type s) in
  let first := match l with Tuple | Environment => 0 | _ => 1 end in
  let cell i := let? v := item (static_fields s) (first + i) in let? w :=
    literal P (form_of v) in coerce (coercions v) w in
  {| layout_of := l; size := count (static_fields s) - first; scanned := true; cells := tabulate cell |}.

Definition initial_heap (P : program) : heap :=
  {| objects := tabulate (fun a =>
       if a <? 0 then string_object P (string_address a) else option_map (static_object P) (item (statics P) a));
     unused := count (statics P) |}.
