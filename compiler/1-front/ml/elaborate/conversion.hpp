// Moves a value between two types that OCaml does not tell apart, or that a coercion relates.
//
// OCaml needs no code for this. In F the value is rebuilt, as far down as the two types differ.
#pragma once

#include "compiler/1-front/ml/elaborate/deriver.hpp"

namespace talc::ml {

enum class Conversion : std::uint8_t {
  Unused,    // the types differ only in parts that the value is known not to have, as for `Error _ as e`
  Subtype,   // (e :> t)
  Equation,  // the types are equal by the equations of GADT cases
  Unrolled,  // one is the other with a recursive variant or object unrolled, as substitution in F can leave it
};

// The pair of functions that a GADT's constructor carries for an equation.
struct Evidence {
  TypeId left;
  TypeId right;
  VarId forward;
  VarId backward;
};

struct ConversionContext {
  Terms& terms;
  TypeLowering& lowering;
  Deriver& deriver;
  const std::vector<Evidence>& evidence;
  Conversion kind;
};

TermId convert(const ConversionContext& context, TermId value, TypeId from, TypeId to);

}  // namespace talc::ml
