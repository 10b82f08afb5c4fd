(* The premises of verifier/trusted/check/premises.def, and the monad in which the rules need them. *)
From Tal Require Export Program.

Module Premise.
Inductive t :=
| CertificateRange | FileSize | TypeShape | TypeInScope | FileRegisters | FloatRegister | DataPayload | DataTag
| MainType | ExportType | DistinctNames | BlockType | Terminated | Reachable | StaticShape | StaticField
| RegisterTyped | ValueForm | StringFits | Polymorphic | PackExistential | PackContents | CastUpwards | BitsScalar
| LoadTuple | LoadIndex | LoadInitialised | LoadNotEntry | ElementBase | ElementInBounds | StoreTuple | StoreIndex
| StoreWritable | StoreType | StoreBarrier | TargetSlot | TargetFloat | SwapWords | ArithInt | ArithFloat
| CompareOperands | CompareConstructor | SelectJoin | SwitchSubject | SwitchCovers | LabelHint | LabelFrame
| LabelLoop | LabelPlaced | TargetCode | TargetInstantiated | TargetArgument | TargetClosure | JumpFrame
| JumpResults | JumpRaises | CallHandler | CallScalars | ReturnAllowed | ReturnFrame | ReturnValue | HaltValue
| MallocTuple | MallocSize | MallocScanned | UnpackPackage | UnpackFresh | FrameEmpty | FrameSize | FrameWhole
| UpdateInt | VectorOperand | VectorPlace | InvariantHolds | LoopFixed | MeterPaid | StackProbed | MeterDeclared.
End Premise.

(* A check may use up some of the block's sums. *)
Inductive verdict A := Accepted (result : A) (unused : list sum) | Refused (why : Premise.t).
Arguments Accepted {A}.
Arguments Refused {A}.
Definition check A := list sum -> verdict A.

Definition accept {A} (a : A) : check A := fun sums => Accepted a sums.
Definition refuse {A} (why : Premise.t) : check A := fun _ => Refused why.
Definition bind {A B} (first : check A) (next : A -> check B) : check B :=
  fun sums => match first sums with Accepted a unused => next a unused | Refused why => Refused why end.

Notation "'let!' x := e 'in' k" := (bind e (fun x => k)) (at level 200, x pattern, e at level 100, k at level 200).
Notation "e ;; k" := (bind e (fun _ : unit => k)) (at level 100, k at level 200, right associativity).

Definition need (why : Premise.t) (holds : bool) : check unit := if holds then accept tt else refuse why.
Definition given {A} (why : Premise.t) (o : option A) : check A := match o with Some a => accept a | None =>
  refuse why end.

Definition next_sum : check (option sum) :=
  fun sums => match sums with [] => Accepted None [] | s :: unused => Accepted (Some s) unused end.
Definition with_sums {A} (own : list sum) (c : check A) : check A := fun _ => c own.

Fixpoint each {A} (l : list A) (f : A -> check unit) : check unit :=
  match l with [] => accept tt | x :: rest => f x ;; each rest f end.

Fixpoint fold {A B} (l : list A) (b : B) (f : B -> A -> check B) : check B :=
  match l with [] => accept b | x :: rest => let! b' := f b x in fold rest b' f end.
