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
  let int state bound =
    let rec draw () =
      let raw = bits state in
      let result = raw mod bound in
      if raw - result + bound > __mask + 1 then draw () else result in
    if bound <= 0 || bound > __mask then invalid_arg "Random.int" else draw ()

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
let float bound = State.float (__state ()) bound
let bool () = State.bool (__state ())
let get_state () = State.copy (__state ())
let set_state state = __shared := Some (State.copy state)
