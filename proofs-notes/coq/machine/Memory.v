(* The heap, the registers and the frame. Here and in the rest of the machine, None means stuck. *)
From Tal Require Export Words.

Inductive layout := Tuple | Environment | Array | Bytes | String.

(* A cell holds a field, an element or a byte. The length is not a cell, so nothing can store to it. *)
Record object := { layout_of : layout; size : Z; scanned : bool; cells : table word }.
Record heap := { objects : table object; unused : Z }.

Definition has_fields (o : object) : bool := match layout_of o with Tuple | Environment => true | _ => false end.
Definition is_array (o : object) : bool := match layout_of o with Array => true | _ => false end.
Definition is_text (o : object) : bool := match layout_of o with Bytes | String => true | _ => false end.
Definition is_environment (o : object) : bool := match layout_of o with Environment => true | _ => false end.
Definition writable (o : object) : bool := match layout_of o with String => false | _ => true end.
Definition is_pointer (w : word) : bool := match w with Pointer _ => true | _ => false end.
Definition inside (o : object) (first n : Z) : bool := (0 <=? first) && (0 <=? n) && (first + n <=? size o).

Definition fetch (h : heap) (a : Z) : option object := get (objects h) a.

Fixpoint get_all (t : table word) (first : Z) (n : nat) : option (list word) :=
  match n with
  | O => Some []
  | S n' => let? w := get t first in let? rest := get_all t (first + 1) n' in Some (w :: rest)
  end.

Fixpoint set_all (t : table word) (first : Z) (ws : list word) : table word :=
  match ws with [] => t | w :: rest => set_all (set t first (Some w)) (first + 1) rest end.

(* Stuck outside the object, and on a cell that is not set (C5). *)
Definition load (h : heap) (a first n : Z) : option (list word) :=
  let? o := fetch h a in
  if inside o first n then get_all (cells o) first (Z.to_nat n) else None.

(* Stuck outside the object (C2), on a constant, and on a pointer that the collector would not scan (C3). *)
Definition store (h : heap) (a first : Z) (ws : list word) : option heap :=
  let? o := fetch h a in
  let o' := {| layout_of := layout_of o; size := size o; scanned := scanned o; cells := set_all (cells o) first ws |} in
  only_if (inside o first (count ws) && writable o && (scanned o || negb (existsb is_pointer ws)))
    (Some {| objects := set (objects h) a (Some o'); unused := unused h |}).

(* The object's address is `unused h`. *)
Definition allocate (h : heap) (l : layout) (n : Z) (scan : bool) (fill : option word) : heap :=
  let o := {| layout_of := l; size := n; scanned := scan; cells := tabulate (fun _ => fill) |} in
  {| objects := set (objects h) (unused h) (Some o); unused := unused h + 1 |}.

(* What one call has to itself. `newest` is the object allocated since the collector last could run, and `probed` says
   that the call has tested the stack's limit. *)
Record locals := { registers : table word; slots : table word; frame : Z; newest : option Z; probed : bool }.

Definition in_frame (L : locals) (r : Z) : bool := r - first_slot <? frame L.

(* Stuck on a register that is not set (C5). *)
Definition read (L : locals) (r : Z) : option word :=
  if is_slot r then only_if (in_frame L r) (get (slots L) r) else get (registers L) r.

Definition put (L : locals) (r : Z) (w : option word) : locals :=
  {| registers := if is_slot r then registers L else set (registers L) r w;
     slots := if is_slot r then set (slots L) r w else slots L;
     frame := frame L; newest := newest L; probed := probed L |}.

(* The collector does not look at float registers (C6). *)
Definition fits (r : Z) (w : option word) : bool := match w with Some (Float _) => true | _ => negb (is_float r) end.

Definition write (L : locals) (r : Z) (w : option word) : option locals :=
  only_if (fits r w && (negb (is_slot r) || in_frame L r)) (Some (put L r w)).

Definition clobber_if (b : bool) (L : locals) (r : Z) : locals := if b then put L r None else L.

Definition with_frame (L : locals) (n : Z) : locals :=
  {| registers := registers L; slots := empty; frame := n; newest := newest L; probed := probed L |}.
Definition with_newest (L : locals) (a : Z) : locals :=
  {| registers := registers L; slots := slots L; frame := frame L; newest := Some a; probed := probed L |}.
Definition with_probe (L : locals) : locals :=
  {| registers := registers L; slots := slots L; frame := frame L; newest := newest L; probed := true |}.

Definition on_entry (given : table word) : locals :=
  {| registers := given; slots := empty; frame := 0; newest := None; probed := false |}.

(* Of the caller's words, only its slots survive a call (C6). *)
Definition after_call (L : locals) (results : table word) : locals :=
  {| registers := results; slots := slots L; frame := frame L; newest := None; probed := probed L |}.
Definition only_r1 (w : option word) : table word := set empty r1 w.
