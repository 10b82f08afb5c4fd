// The rules for instructions that neither test nor jump: Ψ; Δ; Γ ⊢ ι ⇒ Δ′; Γ′.
#include "verifier/trusted/check/block_checker.hpp"

namespace tal {

void BlockChecker::check(const Nop& /*nop*/) {}

// Γ ⊢ v : τ
// ───────────────────────────── T-Mov
// Γ ⊢ mov rd, v ⇒ Γ{rd: τ}
void BlockChecker::check(const Mov& mov) { write(mov.target, value_of(mov.source)); }

// T-Swap
void BlockChecker::check(const Swap& swap) {
  need(!is_float(swap.left) && !is_float(swap.right), Premise::SwapWords);
  const Cell left = gamma_[swap.left];
  write(swap.left, gamma_[swap.right]);
  write(swap.right, left);
}

// Γ(r) = ⟨…, τᵢ^φ, …⟩    Γ ⊢ v : τᵢ    barrier, or v is a scalar, or r is the newest object
// ─────────────────────────────────────────────────────────────────────────────────────────── T-Store
// Γ ⊢ st r[i], v ⇒ Γ{r: ⟨…, τᵢ¹, …⟩}
void BlockChecker::check(const Store& store) {
  using enum Operand::Form;
  const Operand place = place_of(store.place);
  const bool indexed = (place.form == Element || place.form == Byte) && place.size() != vector_size;
  need((indexed || place.form == Field || place.form == StaticField) && store.place.coercion == CoercionId::None,
       Premise::ValueForm);
  const TypeId base = base_of(place);
  const Type tuple = types_[base];
  const Evidence evidence{.found = base, .reg = place.reg, .number = place.word(), .limit = std::ssize(tuple.parts)};
  if (indexed) {
    need(tuple.kind != Kind::String, Premise::StoreWritable, evidence);
  } else {
    need(tuple.kind == Kind::Tuple || tuple.kind == Kind::Env, Premise::StoreTuple, evidence);
    need(evidence.number >= 0 && evidence.number < evidence.limit, Premise::StoreIndex, evidence);
  }
  const auto field = static_cast<std::size_t>(place.word());
  const TypeId expected = indexed ? element_of(place) : field_type(base, field);
  const TypeId value = type_of(store.source);
  need_type(value, expected, Premise::StoreType, store.source.reg);

  const Cell object = gamma_[place.reg];
  const bool young = place.form == Field && object.value == gamma_.young;
  const bool needed = !types_.scalar(value) && !young;
  need(store.barrier || !needed, Premise::StoreBarrier, {.found = value, .reg = place.reg, .number = needed ? 1 : 0});

  if (place.form == Field && tuple.parts[field].tag == 0)
    write(place.reg, {types_.initialise(base, field), object.value});
  if (store.barrier) clobber(rt);
}

// Γ ⊢ rs : int    Γ ⊢ v : int
// ──────────────────────────────────── T-Arith, and T-Float likewise
// Γ ⊢ add rd, rs, v ⇒ Γ{rd: int}
void BlockChecker::check(const Arith& arith) {
  const bool real = on_floats(arith.op);
  need_number(Operand::of(arith.left), real);
  need_number(arith.right, real);
  const Cell result{real ? TypeId::Float : TypeId::Int, new_value(TypeId::Int)};
  if (linear_ && !real) {
    const Linear left = measure(Operand::of(arith.left));
    gamma_.known = facts_.compute(gamma_.known, result.value, arith.op, left, measure(arith.right), arith.narrow);
  }
  write(arith.target, result);
}

// T-Update
void BlockChecker::check(const Update& update) {
  using enum Operand::Form;
  const Operand& place = update.place;
  need(place.plain(Field) || place.plain(StaticField) || place.plain(Element), Premise::ValueForm);
  const TypeId type = type_of(place);
  const bool length = place.form != Element && place.word() == 0 && has_length(types_.kind(base_of(place)));
  need(type == TypeId::Int && !length, Premise::UpdateInt, {.found = type, .reg = place.reg});
  need_number(update.source, false);
}

void BlockChecker::check(const Unary& unary) {
  using enum UnaryOp;
  const UnaryOp op = unary.op;
  need_number(unary.source, op == Sqrt || op == ToInt);
  const Cell result{op == Sqrt || op == ToFloat ? TypeId::Float : TypeId::Int, new_value(TypeId::Int)};
  if (linear_ && (op == Neg || op == Not)) {
    facts_.combine(gamma_.known, result.value, {op == Not ? -1 : 0}, measure(unary.source), -1);
  } else if (linear_ && op >= SwapBytes32) {
    const unsigned bits = op == Signed8 || op == Unsigned8 ? 8 : op == Signed16 || op == Unsigned16 ? 16 : 32;
    const bool is_signed = op >= Signed8 && op <= Signed32;
    facts_.define(result.value, is_signed ? Interval::of_signed(bits) : Interval::of_unsigned(bits));
  }
  write(unary.target, result);
}

void BlockChecker::check(const Scale& scale) {
  if (scale.base != Reg::None) need_number(Operand::of(scale.base), false);
  need_number(Operand::of(scale.index), false);
  const Cell result{TypeId::Int, new_value(TypeId::Int)};
  if (linear_) {
    const Linear base = scale.base == Reg::None ? Linear{} : measure(Operand::of(scale.base));
    facts_.combine(gamma_.known, result.value, base.plus({scale.offset}), measure(Operand::of(scale.index)),
                   scale.scale);
  }
  write(scale.target, result);
}

void BlockChecker::check(const Wide& wide) {
  need_number(Operand::of(r1), false);
  need_number(wide.right, false);
  define(r1, TypeId::Int);
  define(r4, TypeId::Int);
}

// Δ ⊢ τᵢ    the cell fits, and is scanned unless every τᵢ is a scalar
// ───────────────────────────────────────────────────────────────────── T-Malloc
// Γ ⊢ malloc rd[τ₁, …] ⇒ Γ{rd: ⟨τ₁⁰, …⟩}
void BlockChecker::check(const Malloc& malloc) {
  need_in_scope(malloc.type);
  const Type tuple = types_[malloc.type];
  types_.spend(3 * tuple.parts.size());
  bool blank = tuple.kind == Kind::Tuple || tuple.kind == Kind::Env;
  bool scalars = true;
  for (const Part field : tuple.parts) {
    blank = blank && field.tag == 0;
    scalars = scalars && types_.scalar(field.type);
  }
  const Evidence evidence{.found = malloc.type, .number = std::ssize(tuple.parts), .limit = malloc.words};
  need(blank, Premise::MallocTuple, evidence);
  need(evidence.number <= evidence.limit, Premise::MallocSize, evidence);
  need(malloc.scanned || scalars, Premise::MallocScanned, evidence);
  define(malloc.target, malloc.type);
  gamma_.young = gamma_[malloc.target].value;
}

// Γ ⊢ v : ∃α.τ    α ∉ Δ
// ──────────────────────────────────────────── T-Unpack
// Δ; Γ ⊢ unpack[α, rd], v ⇒ Δ, α; Γ{rd: τ}
void BlockChecker::check(const Unpack& unpack) {
  const Cell package = value_of(unpack.source);
  need(types_.kind(package.type) == Kind::Exists, Premise::UnpackPackage,
       {.found = package.type, .reg = unpack.source.reg});
  const Part hidden{types_.make({Kind::Free, unpack.variable})};
  need(unpack.variable >= delta_, Premise::UnpackFresh, {.found = hidden.type});
  delta_ = unpack.variable + 1;
  write(unpack.target, {types_.substitute(types_.part(package.type, 0), {&hidden, 1}), package.value});
}

// T-Frame
void BlockChecker::check(const Salloc& salloc) {
  need(gamma_.slots.empty(), Premise::FrameEmpty, {.number = std::ssize(gamma_.slots)});
  need(salloc.slots <= max_slots, Premise::FrameSize, {.number = salloc.slots, .limit = max_slots});
  gamma_.slots.resize(salloc.slots);
  charge(gamma_);
}

void BlockChecker::check(const Sfree& sfree) {
  need(sfree.slots == gamma_.slots.size(), Premise::FrameWhole,
       {.number = sfree.slots, .limit = std::ssize(gamma_.slots)});
  gamma_.slots.clear();
}

}  // namespace tal
