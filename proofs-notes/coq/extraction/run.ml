(* Runs each program on the extracted machine, beside a run of the C++ one. After the program come the number of steps
   that the other machine took, not counting labels, and what the model leaves open: the answers of imports, and the
   results of operations on vectors. It prints the steps taken, a digest of the registers after each, and what the next
   step does. *)
open Model

let rec int64_of_positive = function
  | XH -> 1L
  | XO p -> Int64.shift_left (int64_of_positive p) 1
  | XI p -> Int64.succ (Int64.shift_left (int64_of_positive p) 1)

let to_int64 = function Z0 -> 0L | Zpos p -> int64_of_positive p | Zneg p -> Int64.neg (int64_of_positive p)

let rec of_int64 n =
  if n = 0L then Z0 else Reader.push_bit (of_int64 (Int64.shift_right_logical n 1)) (Int64.logand n 1L = 1L)

let of_int n = of_int64 (Int64.of_int n)
let to_float bits = Int64.float_of_bits (to_int64 bits)
let of_float x = of_int64 (Int64.bits_of_float x)

let float_arith op a b =
  let on_floats f = of_float (f (to_float a) (to_float b)) in
  match op with
  | FloatAdd -> on_floats ( +. )
  | FloatSub -> on_floats ( -. )
  | FloatMul -> on_floats ( *. )
  | FloatDiv -> on_floats ( /. )
  | FloatAnd -> Z.coq_land a b
  | FloatXor -> Z.coq_lxor a b

let convert op a =
  match op with
  | Sqrt -> of_float (sqrt (to_float a))
  | ToFloat -> of_float (Int64.to_float (to_int64 a))
  | ToInt -> of_int64 (Int64.of_float (to_float a))

let float_test relation a b =
  let x = to_float a and y = to_float b in
  match relation with FloatLess -> x < y | FloatLessEqual -> x <= y | _ -> x = y

(* The step after the last that was recorded gets nothing. *)
let recorded = ref []
let replay () = match !recorded with [] -> [] | next :: rest -> recorded := rest; next
let replay_word () = match replay () with [n] -> n | _ -> Z0
let replay_vector () = match replay () with [low; high] -> (low, high) | _ -> (Z0, Z0)

let fpu = { float_arith; convert; float_test; lanewise = (fun _ _ _ -> replay_vector ());
  signs = (fun _ -> replay_word ()) }

let answer program import m =
  let h = m.memory in
  match (List.nth program.imports (Int64.to_int (to_int64 import))).import_signature.gives with
  | Node (SFloat, _) -> resume m h (set empty (of_int 17) (Some (Float (replay_word ()))))
  | Node (SString, _) ->
      let text = List.map (fun byte -> Int byte) (replay ()) in
      let filled = store (allocate h Bytes (count text) false None) h.unused Z0 text in
      resume m (Option.get filled) (only_r1 (Some (Pointer h.unused)))
  | _ -> resume m h (only_r1 (Some (Int (replay_word ()))))

let machine_registers = List.init 32 of_int

let digest so_far m =
  let mix total bits = Int64.add (Int64.mul total 1000003L) bits in
  let add total r =
    match get m.current.own.registers r with
    | None -> mix total 1L
    | Some (Pointer _) -> mix total 2L
    | Some (Int n | Float n | Code n) -> mix total (to_int64 n)
    | Some (Vector (low, high)) -> mix (mix total (to_int64 low)) (to_int64 high)
  in
  List.fold_left add so_far machine_registers

let run program =
  let limit = Reader.count () in
  recorded := Reader.many (fun () -> Reader.many Reader.number);
  let rec from steps total m =
    let report next = Printf.sprintf "%d %Lx %s" steps total next in
    let go_on m' = if steps = limit then report "runs" else from (steps + 1) (digest total m') m' in
    match step fpu program m with
    (* The host expects no results of main, so the theorem rules out its return. *)
    | None | Some (Ends (Returned, _)) -> report "stuck"
    | Some (Next m') -> if m'.work = m.work then from steps total m' else go_on m'
    | Some (Asks (import, m')) -> go_on (answer program import m')
    | Some (Ends ((Trapped | Halted (_, true, _)), _)) -> report "traps"
    | Some (Ends _) -> report "ends"
  in
  match start program (initial_heap program) program.main empty max_length with
  | Some m -> from 0 0L m
  | None -> "0 0 stuck"

let () = Reader.answer_each run
