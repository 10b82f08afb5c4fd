(* A lagged Fibonacci generator of 30 bits. A seed gives the numbers that it gives under OCaml 4. *)

module State = struct
  type t = { __lags : int array; mutable __at : int }

  let __mask = 0x3fff_ffff

  let make seed =
    let seed = if Array.length seed = 0 then [| 0 |] else seed in
    let lags = Array.init 55 (fun i -> i) and digest = ref "x" in
    for i = 0 to 54 + max 55 (Array.length seed) do
      digest := Digest.string (!digest ^ string_of_int seed.(i mod Array.length seed));
      let noise = String.get_uint16_le !digest 0 lor (String.get_uint16_le !digest 2 lsl 16) in
      lags.(i mod 55) <- (lags.(i mod 55) lxor noise) land __mask
    done;
    { __lags = lags; __at = 0 }

  let make_self_init () = make [| __bits (Sys.time ()) |]
  let copy state = { state with __lags = Array.copy state.__lags }

  let bits state =
    let lags = state.__lags and at = if state.__at = 54 then 0 else state.__at + 1 in
    let oldest = lags.(at) in
    let next = (lags.(if at < 31 then at + 24 else at - 31) + (oldest lxor (oldest lsr 25))) land __mask in
    lags.(at) <- next;
    state.__at <- at;
    next

  (* A draw from the last, incomplete run of `bound` numbers would favour small results. *)
  let rec __under bound most draw =
    let raw = draw () in
    let result = raw mod bound in
    if raw - result > most - bound + 1 then __under bound most draw else result

  let int state bound =
    if bound <= 0 || bound > __mask then invalid_arg "Random.int" else __under bound __mask (fun () -> bits state)

  let __bits31 state = let low = bits state in low lor ((bits state land 1) lsl 30)

  let __bits63 state =
    let low = bits state in
    let middle = bits state in
    low lor (middle lsl 30) lor ((bits state land 7) lsl 60)

  let __bits62 state =
    let low = bits state in
    let middle = bits state in
    (((bits state land 0x3fff_fe00) lsl 12 lor (middle lsr 9)) lsl 20) lor (low lsr 10)

  let full_int state bound =
    if bound <= 0 then invalid_arg "Random.full_int"
    else if bound <= __mask then int state bound
    else if bound <= 0x7fff_ffff then
      __under bound 0x7fff_ffff
        (fun () -> let low = bits state in ((bits state land 0x3fff_c000) lsl 1) lor (low lsr 15))
    else if bound < 1 lsl 62 then __under bound ((1 lsl 62) - 1) (fun () -> __bits62 state)
    else __under bound max_int (fun () -> __bits63 state)

  let int32 state bound =
    if bound <= 0l then invalid_arg "Random.int32"
    else Int32.of_int (__under (Int32.to_int bound) 0x7fff_ffff (fun () -> __bits31 state))

  let int64 state bound =
    if bound <= 0L then invalid_arg "Random.int64"
    else Int64.of_int (__under (Int64.to_int bound) max_int (fun () -> __bits63 state))

  let nativeint state bound = Int64.to_nativeint (int64 state (Int64.of_nativeint bound))

  let float state bound =
    let low = float (bits state) in
    let high = float (bits state) in
    (low /. 1073741824. +. high) /. 1073741824. *. bound

  let bool state = bits state land 1 = 0
end

let __shared : State.t option ref = { contents = None }
let full_init seed = __shared := Some (State.make seed)
let init seed = full_init [| seed |]
let self_init () = __shared := Some (State.make_self_init ())
let rec __state () = match !__shared with Some state -> state | None -> init 27182818; __state ()

let bits () = State.bits (__state ())
let int bound = State.int (__state ()) bound
let full_int bound = State.full_int (__state ()) bound
let int32 bound = State.int32 (__state ()) bound
let int64 bound = State.int64 (__state ()) bound
let nativeint bound = State.nativeint (__state ()) bound
let float bound = State.float (__state ()) bound
let bool () = State.bool (__state ())
let get_state () = State.copy (__state ())
let set_state state = __shared := Some (State.copy state)
