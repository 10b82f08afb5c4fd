(* Complex numbers. Division, norm and root scale by the larger part, so that no square overflows. *)

type t = { re : float; im : float }

let zero = { re = 0.; im = 0. }
let one = { re = 1.; im = 0. }
let i = { re = 0.; im = 1. }
let neg z = { re = -.z.re; im = -.z.im }
let conj z = { z with im = -.z.im }
let add a b = { re = a.re +. b.re; im = a.im +. b.im }
let sub a b = { re = a.re -. b.re; im = a.im -. b.im }
let mul a b = { re = a.re *. b.re -. a.im *. b.im; im = a.re *. b.im +. a.im *. b.re }

(* Smith's method. *)
let div a b =
  let over scale re im = { re = re /. scale; im = im /. scale } in
  if abs_float b.re >= abs_float b.im then
    let ratio = b.im /. b.re in
    over (b.re +. ratio *. b.im) (a.re +. ratio *. a.im) (a.im -. ratio *. a.re)
  else
    let ratio = b.re /. b.im in
    over (b.im +. ratio *. b.re) (ratio *. a.re +. a.im) (ratio *. a.im -. a.re)

let inv z = div one z
let norm2 z = z.re *. z.re +. z.im *. z.im
let __secant ratio = sqrt (1. +. ratio *. ratio)

let norm z =
  let x = abs_float z.re and y = abs_float z.im in
  if x = 0. || y = 0. then x +. y else if x >= y then x *. __secant (y /. x) else y *. __secant (x /. y)

let arg z = atan2 z.im z.re
let polar size angle = { re = cos angle *. size; im = sin angle *. size }

let sqrt z =
  let x = abs_float z.re and y = abs_float z.im in
  if x = 0. && y = 0. then zero
  else
    let larger, along, ratio = if x >= y then (x, 1., y /. x) else (y, x /. y, x /. y) in
    let major = sqrt larger *. sqrt (0.5 *. (along +. __secant ratio)) in
    let minor = 0.5 *. y /. major and signed part = if z.im >= 0. then part else -.part in
    if z.re >= 0. then { re = major; im = 0.5 *. z.im /. major } else { re = minor; im = signed major }

let exp z = polar (exp z.re) z.im
let log z = { re = log (norm z); im = arg z }
let pow base power = exp (mul power (log base))
