(* A guest has no memory outside its heap. These are only declarations, so that a program is refused just if it reaches
   one. *)

type float32_elt = Float32_elt
type float64_elt = Float64_elt
type int8_signed_elt = Int8_signed_elt
type int8_unsigned_elt = Int8_unsigned_elt
type int16_signed_elt = Int16_signed_elt
type int16_unsigned_elt = Int16_unsigned_elt
type int32_elt = Int32_elt
type int64_elt = Int64_elt
type int_elt = Int_elt
type nativeint_elt = Nativeint_elt
type complex32_elt = Complex32_elt
type complex64_elt = Complex64_elt
type c_layout = C_layout_typ
type fortran_layout = Fortran_layout_typ

type ('a, 'b) kind =
  | Float32 : (float, float32_elt) kind
  | Float64 : (float, float64_elt) kind
  | Int8_signed : (int, int8_signed_elt) kind
  | Int8_unsigned : (int, int8_unsigned_elt) kind
  | Int16_signed : (int, int16_signed_elt) kind
  | Int16_unsigned : (int, int16_unsigned_elt) kind
  | Int32 : (int32, int32_elt) kind
  | Int64 : (int64, int64_elt) kind
  | Int : (int, int_elt) kind
  | Nativeint : (nativeint, nativeint_elt) kind
  | Complex32 : (Complex.t, complex32_elt) kind
  | Complex64 : (Complex.t, complex64_elt) kind
  | Char : (char, int8_unsigned_elt) kind

type 'a layout = C_layout : c_layout layout | Fortran_layout : fortran_layout layout

let float32 = Float32
let float64 = Float64
let int8_signed = Int8_signed
let int8_unsigned = Int8_unsigned
let int16_signed = Int16_signed
let int16_unsigned = Int16_unsigned
let int32 = Int32
let int64 = Int64
let int = Int
let nativeint = Nativeint
let complex32 = Complex32
let complex64 = Complex64
let char = Char
let c_layout = C_layout
let fortran_layout = Fortran_layout
external kind_size_in_bytes : ('a, 'b) kind -> int = "%refused"

module Genarray = struct
  type ('a, 'b, 'c) t

  external create : ('a, 'b) kind -> 'c layout -> int array -> ('a, 'b, 'c) t = "%refused"
  external num_dims : ('a, 'b, 'c) t -> int = "%refused"
  external size_in_bytes : ('a, 'b, 'c) t -> int = "%refused"
  external kind : ('a, 'b, 'c) t -> ('a, 'b) kind = "%refused"
  external layout : ('a, 'b, 'c) t -> 'c layout = "%refused"
  external get : ('a, 'b, 'c) t -> int array -> 'a = "%refused"
  external set : ('a, 'b, 'c) t -> int array -> 'a -> unit = "%refused"
  external blit : ('a, 'b, 'c) t -> ('a, 'b, 'c) t -> unit = "%refused"
  external fill : ('a, 'b, 'c) t -> 'a -> unit = "%refused"
  external dims : ('a, 'b, 'c) t -> int array = "%refused"
  external nth_dim : ('a, 'b, 'c) t -> int -> int = "%refused"
end

module Array0 = struct
  type ('a, 'b, 'c) t

  external create : ('a, 'b) kind -> 'c layout -> ('a, 'b, 'c) t = "%refused"
  external size_in_bytes : ('a, 'b, 'c) t -> int = "%refused"
  external kind : ('a, 'b, 'c) t -> ('a, 'b) kind = "%refused"
  external layout : ('a, 'b, 'c) t -> 'c layout = "%refused"
  external get : ('a, 'b, 'c) t -> 'a = "%refused"
  external set : ('a, 'b, 'c) t -> 'a -> unit = "%refused"
  external blit : ('a, 'b, 'c) t -> ('a, 'b, 'c) t -> unit = "%refused"
  external fill : ('a, 'b, 'c) t -> 'a -> unit = "%refused"
end

module Array1 = struct
  type ('a, 'b, 'c) t

  external create : ('a, 'b) kind -> 'c layout -> int -> ('a, 'b, 'c) t = "%refused"
  external dim : ('a, 'b, 'c) t -> int = "%refused"
  external size_in_bytes : ('a, 'b, 'c) t -> int = "%refused"
  external kind : ('a, 'b, 'c) t -> ('a, 'b) kind = "%refused"
  external layout : ('a, 'b, 'c) t -> 'c layout = "%refused"
  external get : ('a, 'b, 'c) t -> int -> 'a = "%refused"
  external set : ('a, 'b, 'c) t -> int -> 'a -> unit = "%refused"
  external unsafe_get : ('a, 'b, 'c) t -> int -> 'a = "%refused"
  external unsafe_set : ('a, 'b, 'c) t -> int -> 'a -> unit = "%refused"
  external blit : ('a, 'b, 'c) t -> ('a, 'b, 'c) t -> unit = "%refused"
  external fill : ('a, 'b, 'c) t -> 'a -> unit = "%refused"
  external sub : ('a, 'b, 'c) t -> int -> int -> ('a, 'b, 'c) t = "%refused"
  external of_array : ('a, 'b) kind -> 'c layout -> 'a array -> ('a, 'b, 'c) t = "%refused"
  external init : ('a, 'b) kind -> 'c layout -> int -> (int -> 'a) -> ('a, 'b, 'c) t = "%refused"
end

module Array2 = struct
  type ('a, 'b, 'c) t

  external create : ('a, 'b) kind -> 'c layout -> int -> int -> ('a, 'b, 'c) t = "%refused"
  external dim1 : ('a, 'b, 'c) t -> int = "%refused"
  external dim2 : ('a, 'b, 'c) t -> int = "%refused"
  external size_in_bytes : ('a, 'b, 'c) t -> int = "%refused"
  external kind : ('a, 'b, 'c) t -> ('a, 'b) kind = "%refused"
  external layout : ('a, 'b, 'c) t -> 'c layout = "%refused"
  external get : ('a, 'b, 'c) t -> int -> int -> 'a = "%refused"
  external set : ('a, 'b, 'c) t -> int -> int -> 'a -> unit = "%refused"
  external unsafe_get : ('a, 'b, 'c) t -> int -> int -> 'a = "%refused"
  external unsafe_set : ('a, 'b, 'c) t -> int -> int -> 'a -> unit = "%refused"
  external blit : ('a, 'b, 'c) t -> ('a, 'b, 'c) t -> unit = "%refused"
  external fill : ('a, 'b, 'c) t -> 'a -> unit = "%refused"
end

module Array3 = struct
  type ('a, 'b, 'c) t

  external create : ('a, 'b) kind -> 'c layout -> int -> int -> int -> ('a, 'b, 'c) t = "%refused"
  external dim1 : ('a, 'b, 'c) t -> int = "%refused"
  external dim2 : ('a, 'b, 'c) t -> int = "%refused"
  external dim3 : ('a, 'b, 'c) t -> int = "%refused"
  external size_in_bytes : ('a, 'b, 'c) t -> int = "%refused"
  external kind : ('a, 'b, 'c) t -> ('a, 'b) kind = "%refused"
  external layout : ('a, 'b, 'c) t -> 'c layout = "%refused"
  external get : ('a, 'b, 'c) t -> int -> int -> int -> 'a = "%refused"
  external set : ('a, 'b, 'c) t -> int -> int -> int -> 'a -> unit = "%refused"
  external unsafe_get : ('a, 'b, 'c) t -> int -> int -> int -> 'a = "%refused"
  external unsafe_set : ('a, 'b, 'c) t -> int -> int -> int -> 'a -> unit = "%refused"
  external blit : ('a, 'b, 'c) t -> ('a, 'b, 'c) t -> unit = "%refused"
  external fill : ('a, 'b, 'c) t -> 'a -> unit = "%refused"
end

external array0_of_genarray : ('a, 'b, 'c) Genarray.t -> ('a, 'b, 'c) Array0.t = "%refused"
external genarray_of_array0 : ('a, 'b, 'c) Array0.t -> ('a, 'b, 'c) Genarray.t = "%refused"
external array1_of_genarray : ('a, 'b, 'c) Genarray.t -> ('a, 'b, 'c) Array1.t = "%refused"
external genarray_of_array1 : ('a, 'b, 'c) Array1.t -> ('a, 'b, 'c) Genarray.t = "%refused"
external array2_of_genarray : ('a, 'b, 'c) Genarray.t -> ('a, 'b, 'c) Array2.t = "%refused"
external genarray_of_array2 : ('a, 'b, 'c) Array2.t -> ('a, 'b, 'c) Genarray.t = "%refused"
external array3_of_genarray : ('a, 'b, 'c) Genarray.t -> ('a, 'b, 'c) Array3.t = "%refused"
external genarray_of_array3 : ('a, 'b, 'c) Array3.t -> ('a, 'b, 'c) Genarray.t = "%refused"
