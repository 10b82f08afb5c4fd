#include "compiler/1-front/rkt/input.hpp"

#include <limits>

namespace talc::rkt {
namespace {

using f::TermId;
using f::VarId;

// Digits are summed on the negative side, where the least integer fits.
class InputWriter {
 public:
  explicit InputWriter(f::Builder& code) : code_(code) {}

  TermId write() {
    const TermId functions =
        code_.let_rec({{next_, next_byte()}, {digits_, digits()}, {read_, read()}}, code_.use(read_));
    const TermId placed = code_.let(cursor_, code_.cells({code_.integer(0), code_.integer(0)}), functions);
    return code_.let(buffer_, code_.primitive(Prim::NewBytes, {code_.integer(buffer_size)}), placed);
  }

 private:
  static constexpr std::int64_t buffer_size = 4096;
  static constexpr std::int64_t least = std::numeric_limits<std::int64_t>::min();
  static constexpr std::uint32_t position = 0;
  static constexpr std::uint32_t filled = 1;

  VarId declare(std::string_view name, std::vector<TypeId> parameters) {
    return code_.variable(name, code_.function_type(parameters, TypeId::Int));
  }
  TermId apply(Prim prim, VarId variable, std::int64_t constant) {
    return code_.primitive(prim, {code_.use(variable), code_.integer(constant)});
  }
  TermId next() { return code_.call(code_.use(next_), {}); }
  TermId cursor(std::uint32_t field) { return code_.project(code_.use(cursor_), field); }
  TermId digit_of(VarId byte) { return apply(Prim::Sub, byte, '0'); }
  TermId is_digit(VarId byte) { return code_.primitive(Prim::Below, {digit_of(byte), code_.integer(10)}); }
  TermId not_a_number() { return code_.fail(TypeId::Int, "read: the next word of the input is not an integer"); }
  TermId too_large() { return code_.fail(TypeId::Int, "read: the integer in the input does not fit in 64 bits"); }

  // -1 at the end of the input.
  TermId next_byte() {
    const TermId take = code_.with("at", cursor(position), [&](VarId at) {
      return code_.sequence({code_.assign(code_.use(cursor_), position, apply(Prim::Add, at, 1)),
                             code_.primitive(Prim::StringGet, {code_.use(buffer_), code_.use(at)})});
    });
    const TermId request = code_.call_import({"io.read", {TypeId::Bytes, TypeId::Int, TypeId::Int}, TypeId::Int},
                                             {code_.use(buffer_), code_.integer(0), code_.integer(buffer_size)});
    const TermId refill = code_.with("count", request, [&](VarId count) {
      const TermId again = code_.sequence({code_.assign(code_.use(cursor_), position, code_.integer(0)),
                                           code_.assign(code_.use(cursor_), filled, code_.use(count)), next()});
      return code_.choose(apply(Prim::Equal, count, 0), code_.integer(-1), again);
    });
    return code_.function({},
                          code_.choose(code_.primitive(Prim::Less, {cursor(position), cursor(filled)}), take, refill));
  }

  // Takes the total so far and the byte after it.
  TermId digits() {
    const VarId total = code_.variable("total", TypeId::Int);
    const VarId byte = code_.variable("byte", TypeId::Int);
    const TermId grown = code_.primitive(Prim::Sub, {apply(Prim::Mul, total, 10), digit_of(byte)});
    const TermId go_on = code_.with("total", grown, [&](VarId more) {
      return code_.choose(apply(Prim::Greater, more, 0), too_large(),
                          code_.call(code_.use(digits_), {code_.use(more), next()}));
    });
    const TermId add = code_.choose(apply(Prim::Less, total, least / 10), too_large(), go_on);
    const TermId stop = code_.choose(apply(Prim::LessEqual, byte, ' '), code_.use(total), not_a_number());
    return code_.function({total, byte}, code_.choose(is_digit(byte), add, stop));
  }

  TermId negated_number(TermId first) {
    return code_.with("byte", first, [&](VarId byte) {
      const TermId rest = code_.call(code_.use(digits_), {code_.integer(0), code_.use(byte)});
      return code_.choose(is_digit(byte), rest, not_a_number());
    });
  }

  TermId read() {
    return code_.function({}, code_.with("byte", next(), [&](VarId byte) {
      const TermId first = code_.choose(apply(Prim::Equal, byte, '+'), next(), code_.use(byte));
      const TermId positive = code_.with("total", negated_number(first), [&](VarId total) {
        return code_.choose(apply(Prim::Equal, total, least), too_large(), apply(Prim::Mul, total, -1));
      });
      const TermId number = code_.choose(apply(Prim::Equal, byte, '-'), negated_number(next()), positive);
      const TermId word = code_.choose(apply(Prim::LessEqual, byte, ' '), code_.call(code_.use(read_), {}), number);
      const TermId ended = code_.fail(TypeId::Int, "read: expected an integer, but the input has ended");
      return code_.choose(apply(Prim::Less, byte, 0), ended, word);
    }));
  }

  f::Builder& code_;
  VarId buffer_ = code_.variable("buffer");
  VarId cursor_ = code_.variable("cursor");
  VarId next_ = declare("next_byte", {});
  VarId digits_ = declare("digits", {TypeId::Int, TypeId::Int});
  VarId read_ = declare("read", {});
};

}  // namespace

TermId integer_reader(f::Builder& code) { return InputWriter(code).write(); }

}  // namespace talc::rkt
