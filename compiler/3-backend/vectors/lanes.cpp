// Getting values into lanes and out of them.
#include "compiler/3-backend/vectors/lanes.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace talc::backend {

using tal::PackedOp;

Instruction& Writer::emit(Op op, Values operands) {
  code.push_back({op, std::move(operands)});
  code.back().span = span_;
  return code.back();
}

Value Writer::emit(Op op, Values operands, Temporary result) {
  return emit(op, std::move(operands)).results.emplace_back(Value::of(function_.add(result)));
}

Value Writer::arithmetic(tal::ArithOp op, Value left, Value right) {
  const Value result = emit(Op::Arith, {in_register(left, TypeId::Int), right}, {TypeId::Int});
  code.back().arith = op;
  return result;
}

Value Writer::packed(PackedOp op, Values operands) {
  const Value result = emit(Op::Packed, std::move(operands), {.type = TypeId::Float, .vector = op != PackedOp::Low});
  code.back().packed = op;
  return result;
}

LaneCoder::LaneCoder(Function& function, const Bounds& bounds, const VectorLoop& loop, const ValueOf& value_of,
                     unsigned width, bool assumes)
    : setup(function, loop.accesses[0].declaration->span),
      body(setup),
      shapes_(bounds.shapes),
      integers_(bounds.integers),
      loop_(loop),
      value_of_(value_of),
      width_(width),
      assumes_(assumes) {}

Value LaneCoder::scalar(Writer& writer, const optimise::Linear& form) const {
  std::optional<Value> total;
  for (const auto& [variable, coefficient] : form.terms) {
    const TypeId type = shapes_.program[variable].type;
    Value term = writer.in_register(value_of_(ir::Atom::of(variable)), type);
    if (type != TypeId::Int) term = writer.emit(Op::Move, {Value::field(term.temp, 0)}, {TypeId::Int});
    if (coefficient != 1) term = writer.arithmetic(tal::ArithOp::Mul, term, Value::integer(coefficient));
    total = total ? writer.arithmetic(tal::ArithOp::Add, *total, term) : term;
  }
  if (!total) return Value::integer(form.constant);
  return form.constant == 0 ? *total : writer.arithmetic(tal::ArithOp::Add, *total, Value::integer(form.constant));
}

Value LaneCoder::sized(PackedOp for_bytes, Value left, Value right) {
  using enum PackedOp;
  constexpr std::array<std::array<PackedOp, 4>, 4> families{{{Add8, Add16, Add32, Add64},
                                                             {Sub8, Sub16, Sub32, Sub64},
                                                             {Equal8, Equal16, Equal32, Move},
                                                             {Greater8, Greater16, Greater32, Move}}};
  const auto* family = std::ranges::find(families, for_bytes, [](const auto& each) { return each[0]; });
  const PackedOp op = family->at(index(std::countr_zero(width_ / 8)));
  if (op == Move) throw NoLanes();
  return body.packed(op, {left, right});
}

namespace {

std::uint64_t lane_mask(unsigned width) { return ~std::uint64_t{0} >> (64 - width); }
// A word with 1 in each lane.
std::uint64_t lane_ones(unsigned width) { return ~std::uint64_t{0} / lane_mask(width); }

}  // namespace

Value LaneCoder::constant(std::int64_t bits, unsigned width) {
  const auto word = static_cast<std::int64_t>((static_cast<std::uint64_t>(bits) & lane_mask(width)) * lane_ones(width));
  const auto [entry, is_new] = constants_.try_emplace(word);
  if (is_new)
    entry->second = setup.packed(PackedOp::Splat, {setup.in_register(Value::of(Form::Real, word), TypeId::Float)});
  return entry->second;
}

Value LaneCoder::spread(const ir::Atom& atom) {
  if (!atom.is_var()) return constant(atom.bits);
  const auto [entry, is_new] = spread_.try_emplace(atom.var());
  if (!is_new) return entry->second;
  const TypeId type = shapes_.program.type_of(atom);
  Value word = setup.in_register(value_of_(atom), type);
  if (width_ < 64) {
    word = setup.arithmetic(tal::ArithOp::And, word, Value::of(Form::Integer, lane_mask(width_)));
    word = setup.arithmetic(tal::ArithOp::Mul, word, Value::of(Form::Integer, lane_ones(width_)));
  }
  if (type == TypeId::Int) word = setup.emit(Op::Reinterpret, {word}, {TypeId::Float});
  return entry->second = setup.packed(PackedOp::Splat, {word});
}

Value LaneCoder::place(const Access& access) {
  const optimise::Linear base = access.offset - access.offset.constant;
  auto subscript = std::ranges::find(subscripts_, base, &std::pair<optimise::Linear, Value>::first);
  if (subscript == subscripts_.end()) {
    const Value sum = base.terms.empty() ? counter_ : body.arithmetic(tal::ArithOp::Add, counter_, scalar(setup, base));
    subscript = subscripts_.insert(subscript, {base, sum});
  }
  auto sequence = std::ranges::find(sequences_, access.sequence, &std::pair<ir::Atom, Value>::first);
  if (sequence == sequences_.end()) {
    const Value address = setup.in_register(value_of_(access.sequence), shapes_.program.type_of(access.sequence));
    sequence = sequences_.insert(sequence, {access.sequence, address});
  }
  const auto displacement = static_cast<std::int32_t>(access.offset.constant + (loop_.on_bytes ? 0 : 2 * part_));
  return Value::indexed(loop_.on_bytes ? Form::Byte : Form::Element, sequence->second.temp, subscript->second.temp,
                        displacement, loop_.on_bytes ? tal::vector_size : 2);
}

// Each part reads the bytes anew, which costs less than the registers to keep them would.
Value LaneCoder::load(const Access& access) {
  using enum PackedOp;
  Value value = body.packed(Load, {place(access)});
  if (!loop_.on_bytes || width_ == 8) return value;
  value = body.packed(part_ < width_ / 16 ? ZipLow8 : ZipHigh8, {value, constant(0)});
  return width_ == 16 ? value : body.packed(part_ % 2 == 0 ? ZipLow16 : ZipHigh16, {value, constant(0)});
}

// Of parts whose lanes are from 0 to 255.
Value LaneCoder::narrowed(std::vector<Value> parts) {
  if (width_ == 32)
    parts = {body.packed(PackedOp::Pack32, {parts[0], parts[1]}), body.packed(PackedOp::Pack32, {parts[2], parts[3]})};
  return width_ == 8 ? parts[0] : body.packed(PackedOp::Pack16, {parts[0], parts[1]});
}

// A sum is kept in two lanes of 64 bits.
Value LaneCoder::added_up(Value total, const ir::Atom& next) {
  using enum PackedOp;
  const auto add = [&](Value more) { total = body.packed(Add64, {total, more}); };
  Value more = increase(next);
  if (width_ == 64) {
    add(more);
  } else if (range(next).within(Range::of_bits(8))) {
    add(body.packed(SumDifferences8, {more, constant(0)}));
  } else if (width_ > 8 && range(next).within(Range::of_bits(width_))) {
    if (width_ == 16) {
      more =
          body.packed(Add32, {body.packed(ZipLow16, {more, constant(0)}), body.packed(ZipHigh16, {more, constant(0)})});
    }
    add(body.packed(ZipLow32, {more, constant(0)}));
    add(body.packed(ZipHigh32, {more, constant(0)}));
  } else {
    throw NoLanes();
  }
  return total;
}

// The writes to one place are merged, and are listed under the first of them.
void LaneCoder::write_part(std::map<const Access*, std::vector<Value>>& stored, Values& sums) {
  for (const Access& access : loop_.accesses) {
    if (!access.writes) continue;
    const ir::Atom& source = access.declaration->arguments[2];
    Value value = lanes(source);
    if (loop_.on_bytes && width_ > 8 && !range(source).within(Range::of_bits(8))) {
      value = body.packed(PackedOp::And, {value, constant(0xFF)});
    }
    const auto first = std::ranges::find_if(loop_.accesses,
                                            [&](const Access& each) { return each.writes && each.same_place(access); });
    std::vector<Value>& parts = stored[&*first];
    const bool is_first = parts.size() == part_;
    if (const Condition condition = condition_of(access.block)) {
      value = blended(*condition, value, is_first ? load(access) : parts.back());
    }
    (is_first ? parts.emplace_back() : parts.back()) = value;
  }
  for (std::size_t i = 0; i < sums.size(); ++i) sums[i] = added_up(sums[i], loop_.sums[i].next);
}

Values LaneCoder::write_round(Value counter, Values sums) {
  counter_ = counter;
  std::map<const Access*, std::vector<Value>> stored;
  for (part_ = 0; part_ < loop_.turns() * width_ / 128; ++part_) {
    values_.clear();
    conditions_.clear();
    branches_.clear();
    write_part(stored, sums);
  }
  for (auto& [access, parts] : stored) {
    if (loop_.on_bytes) parts = {narrowed(parts)};
    for (part_ = 0; part_ < parts.size(); ++part_) body.emit(Op::PackedStore, {place(*access), parts[part_]});
  }
  return sums;
}

}  // namespace talc::backend
