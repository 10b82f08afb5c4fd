#include "compiler/1-front/common/printing.hpp"

#include <stdexcept>

#include "compiler/calculi/core/positions.hpp"
#include "compiler/calculi/f/children.hpp"

namespace talc::dynamic {
namespace {

// A value may be cyclic, or a graph with far more paths than nodes, so printing ends after this many tuples and
// vectors.
constexpr std::int64_t most_compounds = 1'000'000;

// Writes one function for each shape that is met.
class ResultPrinter {
 public:
  ResultPrinter(Embedding& code, Dialect dialect) : code_(code), dialect_(dialect) {}

  TermId print(Value result) {
    const auto line = [this](ShapeId shape, VarId held) {
      if (shape == ShapeId::Void) return code_.unit();
      const TermId rest = code_.then(show({code_.use(held), shape}), write("\n"));
      return code_[shape].is_vector() ? code_.then(write("'"), rest) : rest;
    };
    const TermId lines = code_.dispatch(result, line, {});
    code_.settle();
    const TermId whole = code_.let_rec(std::move(functions_), lines);
    return budget_ ? code_.let(*budget_, code_.cells({code_.integer(most_compounds)}), whole) : whole;
  }

 private:
  TermId write_part(std::string_view text, TermId start, std::int64_t count) {
    return code_.call_import({"io.write", {TypeId::Int, TypeId::String, TypeId::Int, TypeId::Int}},
                             {code_.integer(1), code_.string(std::string(text)), start, code_.integer(count)});
  }
  TermId write(std::string_view text) { return write_part(text, code_.integer(0), std::ssize(text)); }

  VarId declare(std::string_view name, TypeId parameter) {
    return code_.variable(name, code_.types.arrow(parameter, TypeId::Unit));
  }

  TermId show(Value value) {
    if (!shows_.contains(value.shape)) {
      const VarId function = shows_[value.shape] = declare("show", code_.type_of(value.shape));
      const VarId held = code_.variable("value", code_.type_of(value.shape));
      const TermId body = show_held(value.shape, held);
      functions_.push_back({function, code_.function({held}, body)});
    }
    return code_.call(code_.use(shows_[value.shape]), {value.term});
  }

  TermId show_held(ShapeId shape, VarId held) {
    switch (code_[shape].form) {
      case Form::Integer:
        return show_integer(held);
      case Form::Boolean: {
        const TermId yes = write("#t");
        return code_.choose(code_.use(held), yes, write("#f"));
      }
      case Form::Void:
        return write("#<void>");
      case Form::Function:
        return write(dialect_ == Dialect::Racket ? "#<procedure>" : "<fun>");
      case Form::Any:
        return code_.dispatch({code_.use(held), shape},
                              [this](ShapeId found, VarId inside) {
                                return show({code_.use(inside), found});
                              },
                              {});
      case Form::Tuple:
        return code_.sequence(
            {spend(), write("("), show_fields(shape, held, ", "), write(code_[shape].parts.size() == 1 ? ",)" : ")")});
      case Form::Vector:
      case Form::Vectorof:
        return code_.sequence({spend(), write("#("),
                               code_.is_array(shape) ? show_elements(shape, held) : show_fields(shape, held, " "),
                               write(")")});
    }
    throw std::logic_error("unknown shape");
  }

  // The digits come from the negated magnitude, which the least integer has too.
  TermId show_integer(VarId number) {
    const VarId digits = declare("digits", TypeId::Int);
    const VarId rest = code_.variable("rest", TypeId::Int);
    const auto by_ten = [&](Prim prim) { return code_.primitive(prim, {code_.use(rest), code_.integer(10)}); };
    const auto negated = [&](TermId term) { return code_.primitive(Prim::Sub, {code_.integer(0), term}); };
    const auto digits_of = [&](TermId term) { return code_.call(code_.use(digits), {term}); };
    const TermId long_number = code_.primitive(Prim::LessEqual, {code_.use(rest), code_.integer(-10)});
    const TermId leading = code_.choose(long_number, digits_of(by_ten(Prim::Div)), code_.unit());
    const TermId body = code_.then(leading, write_part("0123456789", negated(by_ten(Prim::Rem)), 1));
    functions_.push_back({digits, code_.function({rest}, body)});
    return code_.choose(code_.primitive(Prim::Less, {code_.use(number), code_.integer(0)}),
                        code_.then(write("-"), digits_of(code_.use(number))), digits_of(negated(code_.use(number))));
  }

  TermId show_fields(ShapeId shape, VarId record, std::string_view separator) {
    const std::vector<ShapeId>& parts = code_[shape].parts;
    std::vector<TermId> steps;
    for (std::uint32_t i = 0; i < parts.size(); ++i) {
      if (i > 0) steps.push_back(write(separator));
      steps.push_back(show({code_.project(code_.use(record), i), parts[i]}));
    }
    return code_.sequence(steps);
  }

  TermId show_elements(ShapeId shape, VarId array) {
    const ShapeId element = code_[shape].parts.empty() ? ShapeId::Any : code_[shape].parts[0];
    const VarId loop = declare("elements", TypeId::Int);
    const VarId i = code_.variable("i", TypeId::Int);
    const TermId step = code_.sequence(
        {code_.choose(code_.primitive(Prim::Greater, {code_.use(i), code_.integer(0)}), write(" "), code_.unit()),
         show({code_.primitive(Prim::ArrayGet, {code_.use(array), code_.use(i)}), element}),
         code_.call(code_.use(loop), {code_.primitive(Prim::Add, {code_.use(i), code_.integer(1)})})});
    const TermId more =
        code_.primitive(Prim::Less, {code_.use(i), code_.primitive(Prim::ArrayLength, {code_.use(array)})});
    return code_.let_rec({{loop, code_.function({i}, code_.choose(more, step, code_.unit()))}},
                         code_.call(code_.use(loop), {code_.integer(0)}));
  }

  TermId spend() {
    if (!budget_) budget_ = code_.variable("budget");
    const auto left = [&] { return code_.project(code_.use(*budget_), 0); };
    const TermId stop = code_.add(f::Abort{Stop::Exit, TypeId::Unit, code_.integer(0)});
    return code_.choose(code_.primitive(Prim::Equal, {left(), code_.integer(0)}), code_.then(write("...\n"), stop),
                        code_.assign(code_.use(*budget_), 0, code_.primitive(Prim::Sub, {left(), code_.integer(1)})));
  }

  Embedding& code_;
  Dialect dialect_;
  std::map<ShapeId, VarId> shows_;
  std::vector<f::Binding> functions_;
  std::optional<VarId> budget_;
};

// What a front end puts between the user's terms belongs to the term around it.
void inherit_spans(f::Program& program, TermId term, Span outer) {
  Span& span = program[term].span;
  if (span == Span{}) span = outer;
  f::for_each_child(program[term].form, [&](TermId child) { inherit_spans(program, child, span); });
}

}  // namespace

void finish(Embedding& code, Value result, Span whole, Dialect dialect) {
  code.settle();
  inherit_spans(code.program, result.term, whole);
  code.span = support_span;
  code.program.root = code.with("result", result.term, [&](VarId held) {
    return ResultPrinter(code, dialect).print({code.use(held), result.shape});
  });
  code.program[code.program.root].span = whole;
}

}  // namespace talc::dynamic
