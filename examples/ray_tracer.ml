(* A recursive ray tracer: spheres, planes and boxes, with shadows, highlights, mirrors and glass.

   It reads the picture's width in characters and the number of samples along each side of a character, and draws in
   shades of text. With "ppm" on a third line it writes a colour image instead:

     printf '640\n2\nppm\n' | talc run examples/ray_tracer.ml > scene.ppm *)

module Vector = struct
  type t = { x : float; y : float; z : float }

  let make x y z = { x; y; z }
  let zero = make 0. 0. 0.
  let ( +| ) a b = make (a.x +. b.x) (a.y +. b.y) (a.z +. b.z)
  let ( -| ) a b = make (a.x -. b.x) (a.y -. b.y) (a.z -. b.z)
  let ( *| ) k a = make (k *. a.x) (k *. a.y) (k *. a.z)
  let times a b = make (a.x *. b.x) (a.y *. b.y) (a.z *. b.z)
  let dot a b = (a.x *. b.x) +. (a.y *. b.y) +. (a.z *. b.z)
  let cross a b = make ((a.y *. b.z) -. (a.z *. b.y)) ((a.z *. b.x) -. (a.x *. b.z)) ((a.x *. b.y) -. (a.y *. b.x))
  let length a = sqrt (dot a a)
  let unit a = 1. /. length a *| a
  let blend t a b = ((1. -. t) *| a) +| (t *| b)
end

open Vector

type colour = Vector.t
type ray = { origin : Vector.t; direction : Vector.t }

type pigment =
  | Plain of colour
  | Chequered of colour * colour
  | Striped of float * colour * colour

type material = {
  pigment : pigment;
  shine : float;
  mirror : float;
  glass : float option;  (* the index of refraction *)
}

type shape =
  | Sphere of Vector.t * float
  | Plane of Vector.t * float  (* its normal, and its distance from the origin *)
  | Box of Vector.t * Vector.t  (* opposite corners *)

type solid = { shape : shape; material : material }
type light = { position : Vector.t; colour : colour }
type scene = { solids : solid list; lights : light list; ambient : colour }

let epsilon = 1e-6
let along ray t = ray.origin +| (t *| ray.direction)

(* Geometry *)

(* How far along the ray the shape is first met, or infinity. *)
let distance ray = function
  | Sphere (centre, radius) ->
      let towards = centre -| ray.origin in
      let middle = dot towards ray.direction in
      let square = (middle *. middle) -. dot towards towards +. (radius *. radius) in
      if square < 0. then infinity
      else
        let half = sqrt square in
        if middle -. half > epsilon then middle -. half
        else if middle +. half > epsilon then middle +. half
        else infinity
  | Plane (normal, offset) ->
      let t = (offset -. dot normal ray.origin) /. dot normal ray.direction in
      if t > epsilon then t else infinity
  | Box (low, high) ->
      let slab axis (enter, leave) =
        let a = (axis low -. axis ray.origin) /. axis ray.direction
        and b = (axis high -. axis ray.origin) /. axis ray.direction in
        (max enter (min a b), min leave (max a b)) in
      let enter, leave =
        (neg_infinity, infinity) |> slab (fun v -> v.x) |> slab (fun v -> v.y) |> slab (fun v -> v.z) in
      if enter > leave then infinity else if enter > epsilon then enter else if leave > epsilon then leave else infinity

let normal_at point = function
  | Sphere (centre, radius) -> 1. /. radius *| (point -| centre)
  | Plane (normal, _) -> normal
  | Box (low, high) ->
      let side p a b = if abs_float (p -. a) < 1e-5 then -1. else if abs_float (p -. b) < 1e-5 then 1. else 0. in
      unit (make (side point.x low.x high.x) (side point.y low.y high.y) (side point.z low.z high.z))

let nearest scene ray =
  List.fold_left
    (fun best solid ->
      let t = distance ray solid.shape in
      match best with
      | Some (least, _) when least <= t -> best
      | _ -> if t < infinity then Some (t, solid) else best)
    None scene.solids

let reflect direction normal = direction -| (2. *. dot direction normal *| normal)

(* None when the ray is reflected whole. *)
let refract direction normal index =
  let normal, ratio = if dot direction normal < 0. then (normal, 1. /. index) else (-1. *| normal, index) in
  let incoming = -.dot direction normal in
  let square = 1. -. (ratio *. ratio *. (1. -. (incoming *. incoming))) in
  if square < 0. then None else Some ((ratio *| direction) +| (((ratio *. incoming) -. sqrt square) *| normal))

(* Light *)

let pigment_at point = function
  | Plain colour -> colour
  | Chequered (a, b) -> if (truncate (floor point.x) + truncate (floor point.z)) land 1 = 0 then a else b
  | Striped (width, a, b) -> if truncate (floor (point.y /. width)) land 1 = 0 then a else b

let sky direction = blend (max 0. direction.y) (make 0.08 0.08 0.12) (make 0. 0. 0.02)

let in_shadow scene point light =
  let towards = light.position -| point in
  let ray = { origin = point; direction = unit towards } and reach = length towards in
  List.exists (fun { shape; material } -> material.glass = None && distance ray shape < reach) scene.solids

let lit_by scene ray point normal material total light =
  let towards = unit (light.position -| point) in
  let facing = dot towards normal in
  if facing <= 0. || in_shadow scene point light then total
  else
    let diffuse = facing *| times light.colour (pigment_at point material.pigment) in
    let glint = dot (reflect towards normal) ray.direction in
    if glint > 0. && material.shine > 0. then total +| diffuse +| ((glint ** material.shine) *| light.colour)
    else total +| diffuse

let rec trace scene depth ray =
  match nearest scene ray with
  | None -> sky ray.direction
  | Some (t, { shape; material }) -> (
      let point = along ray t in
      let normal = normal_at point shape in
      let unlit = times scene.ambient (pigment_at point material.pigment) in
      let surface = List.fold_left (lit_by scene ray point normal material) unlit scene.lights in
      let follow direction = trace scene (depth - 1) { origin = point; direction } in
      let mirrored =
        if depth > 0 && material.mirror > 0. then blend material.mirror surface (follow (reflect ray.direction normal))
        else surface in
      match material.glass with
      | Some index when depth > 0 -> (
          match refract ray.direction normal index with
          | Some direction -> blend 0.8 mirrored (follow direction)
          | None -> mirrored)
      | _ -> mirrored)

(* The camera *)

type camera = { eye : Vector.t; forward : Vector.t; right : Vector.t; up : Vector.t }

let look_at eye target =
  let forward = unit (target -| eye) in
  let right = unit (cross (make 0. 1. 0.) forward) in
  { eye; forward; right; up = cross forward right }

let pixel scene camera samples (width, height) column row =
  let total = ref zero in
  for i = 0 to samples - 1 do
    for j = 0 to samples - 1 do
      let place whole part size = ((float whole +. ((float part +. 0.5) /. float samples)) /. float size) -. 0.5 in
      let u = 1.1 *. place column i width and v = -0.66 *. place row j height in
      let direction = unit (camera.forward +| (u *| camera.right) +| (v *| camera.up)) in
      total := !total +| trace scene 4 { origin = camera.eye; direction }
    done
  done;
  1. /. float (samples * samples) *| !total

let render scene camera samples ((width, height) as size) =
  Array.init height (fun row -> Array.init width (fun column -> pixel scene camera samples size column row))

(* Output *)

let level steps value = min (steps - 1) (truncate (float steps *. max 0. value))

let print_text picture =
  let shades = " .:-=+*#%@" in
  let shade colour = shades.[level (String.length shades) (dot colour (make 0.3 0.59 0.11))] in
  Array.iter (fun row -> Printf.printf "|%s|\n" (String.init (Array.length row) (fun i -> shade row.(i)))) picture

let print_ppm picture =
  Printf.printf "P3\n%d %d\n255\n" (Array.length picture.(0)) (Array.length picture);
  let print c = Printf.printf "%d %d %d\n" (level 256 c.x) (level 256 c.y) (level 256 c.z) in
  Array.iter (Array.iter print) picture

(* The scene *)

let matte pigment = { pigment; shine = 0.; mirror = 0.; glass = None }
let polished colour mirror = { (matte (Plain colour)) with shine = 40.; mirror }

let scene =
  let bead i =
    let angle = float i *. Float.pi /. 3. in
    let colour = make (0.6 +. (0.4 *. cos angle)) (0.6 +. (0.4 *. sin angle)) 0.5 in
    { shape = Sphere (make (2.2 *. cos angle) 0.25 (2.2 *. sin angle), 0.25); material = polished colour 0.1 } in
  let floor = { (matte (Chequered (make 0.7 0.7 0.7, make 0.1 0.1 0.15))) with mirror = 0.2 } in
  let stripes = matte (Striped (0.3, make 0.9 0.2 0.2, make 1. 0.9 0.8)) in
  let glass = { (polished (make 0.9 1. 1.) 0.1) with glass = Some 1.4 } in
  {
    solids =
      [
        { shape = Plane (make 0. 1. 0., 0.); material = floor };
        { shape = Sphere (make 0. 1.1 0., 1.1); material = polished (make 1. 0.85 0.4) 0.35 };
        { shape = Sphere (make 1.6 0.6 (-2.6), 0.6); material = glass };
        { shape = Box (make (-3.6) 0. 0.4, make (-2.4) 1.8 1.6); material = stripes };
      ]
      @ List.init 6 bead;
    lights =
      [
        { position = make (-5.) 7. (-6.); colour = make 0.9 0.9 0.85 };
        { position = make 6. 4. (-2.); colour = make 0.3 0.3 0.4 };
      ];
    ambient = make 0.08 0.08 0.1;
  }

let () =
  let next_line () = try String.trim (read_line ()) with End_of_file -> "" in
  let number default = match int_of_string_opt (next_line ()) with Some n when n > 0 -> n | _ -> default in
  let width = number 78 in
  let samples = number 3 in
  let camera = look_at (make 0.3 2.4 (-7.5)) (make 0. 0.7 0.) in
  (* A character is twice as tall as it is wide. *)
  if next_line () = "ppm" then print_ppm (render scene camera samples (width, max 1 (width * 3 / 5)))
  else print_text (render scene camera samples (width, max 1 (width * 3 / 10)))
