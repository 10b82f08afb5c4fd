(* The machine's states and its step. *)
From Tal Require Export Effects.

(* A call in progress: its block, the instructions that it has yet to run, and its words. *)
Record activation := { running : block; rest : list instruction; own : locals }.

(* `work` counts the instructions that have been run, other than labels. *)
Record machine := {
  memory : heap; current : activation; callers : list (activation * option Z); fuel : Z; work : Z }.

Inductive outcome :=
| Next (m : machine)
| Asks (import : Z) (m : machine)   (* the host is to answer, by `resume` *)
| Ends (e : ending) (m : machine).

Fixpoint after_label (l : Z) (instructions : list instruction) : option (list instruction) :=
  match instructions with
  | [] => None
  | Label l' :: more => if l' =? l then Some more else after_label l more
  | _ :: more => after_label l more
  end.

Definition with_locals (a : activation) (L : locals) : activation :=
  {| running := running a; rest := rest a; own := L |}.

Definition go_to (a : activation) (l : Z) (L : locals) : option activation :=
  let? more := after_label l (body (running a)) in Some {| running := running a; rest := more; own := L |}.

Definition enter (P : program) (b : Z) (given : table word) : option activation :=
  let? target := item (blocks P) b in Some {| running := target; rest := body target; own := on_entry given |}.

(* A return keeps only the registers that the block's type names as its results. *)
Definition results_of (a : activation) : table word :=
  let declared := parts_of (nth_part 1 (parts_of (block_type (running a)))) in
  fold_right (fun p t => set t (snd p) (get (registers (own a)) (snd p))) empty declared.

Definition cost (i : instruction) : Z := match i with Label _ => 0 | _ => 1 end.

Definition carry_out (P : program) (m : machine) (e : effect) : option outcome :=
  let a := current m in
  let next h a' stack := Next {| memory := h; current := a'; callers := stack; fuel := fuel m; work := work m |} in
  match e with
  | Continue h L => Some (next h (with_locals a L) (callers m))
  | Goto l L => let? a' := go_to a l L in Some (next (memory m) a' (callers m))
  | Pay units =>
      let paid := {| memory := memory m; current := a; callers := callers m; fuel := fuel m - units; work :=
        work m |} in
      Some (if units <=? fuel m then Next paid else Ends Trapped m)
  | Enter b => let? a' := enter P b (registers (own a)) in Some (next (memory m) a' (callers m))
  | Invoke b handler => let? a' :=
    enter P b (registers (own a)) in Some (next (memory m) a' ((a, handler) :: callers m))
  | Ask import => Some (Asks import m)
  | Leave raise =>
      match callers m, raise with
      | [], false => Some (Ends Returned m)
      | (caller, _) :: stack, false =>
        Some (next (memory m) (with_locals caller (after_call (own caller) (results_of a))) stack)
      | (caller, Some handler) :: stack, true =>
          let? a' := go_to caller handler (after_call (own caller) (only_r1 (read (own a) r1))) in
          Some (next (memory m) a' stack)
      | _, true => None
      end
  | Stop e => Some (Ends e m)
  end.

Definition step (fpu : float_unit) (P : program) (m : machine) : option outcome :=
  let a := current m in
  match rest a with
  | [] => None
  | i :: more =>
      let? e := perform fpu P (memory m) (own a) i in
      carry_out P {| memory := memory m; current := {| running := running a; rest := more; own := own a |};
                     callers := callers m; fuel := fuel m; work := work m + cost i |} e
  end.

Definition resume (m : machine) (h : heap) (results : table word) : machine :=
  {| memory := h; current := with_locals (current m) (after_call (own (current m)) results);
     callers := callers m; fuel := fuel m; work := work m |}.

(* The host calls a block. *)
Definition start (P : program) (h : heap) (b : Z) (given : table word) (budget : Z) : option machine :=
  let? a := enter P b given in Some {| memory := h; current := a; callers := []; fuel := budget; work := 0 |}.
