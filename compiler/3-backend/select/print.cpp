#include "compiler/3-backend/select/print.hpp"

#include <algorithm>
#include <functional>

#include "compiler/3-backend/select/symbols.hpp"
#include "verifier/text/vocabulary.hpp"

namespace talc::backend {
namespace {

template <class Items, class Show>
std::string listed(const Items& items, Show show) {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : ", ") + show(item);
  return text;
}

std::string where_to(Escape escape) {
  constexpr std::array<const char*, 6> places{".raise",    ".uncaught",          ".raise_bad_index",
                                              "bad_index", ".raise_bad_divisor", "bad_divisor"};
  return places.at(index(escape));
}

class Lister {
 public:
  Lister(const Function& function, const ir::Program& source, TypePrinter& types, const tal::Printer& heap)
      : function_(function), source_(source), types_(types), heap_(heap), names_(function.temporaries.size()) {}

  std::string run(const std::string& name, std::vector<Span>& spans) {
    const auto variable = [&](TypeVarId id) { return types_.name(id); };
    std::string text = name + ": code[" + listed(function_.type_parameters, variable) + "].\n";
    for (std::size_t i = 0; i < function_.blocks.size(); ++i) {
      const Block& block = function_.blocks[i];
      const std::string parameters = listed(block.parameters, [&](Temp temp) { return typed(temp); });
      if (i > 0) text += "  .b" + std::to_string(i) + (parameters.empty() ? "" : "(" + parameters + ")") + ":\n";
      if (i > 0) spans.emplace_back();
      for (const Instruction& instruction : block.code) {
        const std::string line = show(instruction, block);
        if (line.empty()) continue;
        text += "    " + line + '\n';
        spans.push_back(instruction.span);
      }
    }
    return text;
  }

 private:
  // The sigil tells a variable from a register or a label of the same name.
  const std::string& name(Temp temp) {
    std::string& known = names_[index(temp)];
    if (known.empty()) {
      const ir::VarId variable = function_[temp].source;
      const bool named = variable != ir::VarId::None && !source_[variable].name.empty();
      known = '%' + table_.fresh(named ? source_[variable].name : "t");
    }
    return known;
  }

  std::string typed(Temp temp) { return name(temp) + ": " + types_(function_[temp].type); }

  std::string show(const Value& value) {
    if (value.form == Form::Register) return value.is_temp() ? name(value.temp) : heap_.reg(value.fixed);
    if (value.form == Form::Field) {
      return (value.temp != Temp::None ? name(value.temp) : "r1") + '[' + std::to_string(value.bits) + ']';
    }
    if (!value.is_indexed()) return heap_.operand(constant_operand(value));
    const tal::Operand shape = constant_operand(value);
    std::string position = value.subscript == Temp::None ? "" : name(value.subscript);
    if (position.empty() || shape.displacement() != 0)
      position += (position.empty() ? "" : " + ") + std::to_string(shape.displacement());
    const std::string kind = shape.count() > 1          ? std::to_string(shape.size()) + " bytes "
                             : value.form == Form::Byte ? "byte "
                                                        : "";
    return kind + name(value.temp) + '[' + position + ']';
  }

  std::string show(const Values& values, std::size_t first = 0) {
    return listed(std::span(values.data(), values.size()).subspan(first), [&](const Value& value) {
      const bool is_its_register = value.form == Form::Register && !value.is_temp();
      return value.fixed == Reg::None || is_its_register ? show(value) : heap_.reg(value.fixed) + " = " + show(value);
    });
  }

  std::string show(const Edge& edge) {
    return ".b" + std::to_string(index(edge.target)) + (edge.arguments.empty() ? "" : "(" + show(edge.arguments) + ")");
  }

  std::string type_arguments(const Instruction& instruction) {
    return instruction.types.empty() ? "" : '[' + listed(instruction.types, std::ref(types_)) + ']';
  }

  std::string received(const Instruction& instruction) {
    return listed(instruction.results,
                  [&](const Value& result) { return typed(result.temp) + " = " + heap_.reg(result.fixed); });
  }

  std::string call(const Instruction& instruction) {
    return show(instruction.operands[0]) + type_arguments(instruction) + '(' + show(instruction.operands, 1) + ')';
  }

  std::string show(const Instruction& instruction, const Block& block) {
    const Values& values = instruction.operands;
    const std::string operands = show(values);
    const auto result = [&] { return name(instruction.result()); };
    const auto type = [&] { return types_(function_[instruction.result()].type); };
    const auto plain = [&](std::string_view word) { return std::string(word) + ' ' + result() + ", " + operands; };
    const std::string condition(tal::condition_words.at(index(instruction.condition)));
    // clang-format off
    switch (instruction.op) {
      case Op::Folded:
      case Op::Widen:
      case Op::Stop: return "";
      case Op::Enter: return instruction.results.empty() ? "" : "enter " + received(instruction);
      case Op::Move: return plain(values[0].in_memory() ? "ld" : "mov");
      case Op::Cast: return plain("mov") + " as " + type();
      case Op::Reinterpret: return "mov " + result() + ", bits(" + operands + ')';
      case Op::Pack:
        return "mov " + result() + ", pack[" + types_(instruction.types[0]) + ", " + operands + "] as " + type();
      case Op::Unpack: return "unpack[" + types_(instruction.types[0]) + ", " + result() + "], " + operands;
      case Op::Instantiate: return plain("mov") + type_arguments(instruction);
      case Op::Malloc: return "malloc " + result() + " as " + type();
      case Op::Store:
      case Op::PackedStore: return "st " + operands;
      case Op::Update: return "update " + std::string(tal::arith_words.at(index(instruction.arith))) + ' ' + operands;
      case Op::Packed: return plain(std::ranges::find(tal::packed_words, instruction.packed, &tal::PackedWord::op)->word);
      case Op::Initialise: return "st " + operands + " -> " + result();
      case Op::Arith: return plain(std::string(tal::arith_words.at(index(instruction.arith))) + (instruction.narrow ? "32" : ""));
      case Op::Unary: return plain(tal::unary_words.at(index(instruction.unary)));
      case Op::Scale:
        return "lea " + result() + ", " + show(values[0]) + " + " + show(values[1]) + " * " + show(values[2]) + " + " +
               show(values[3]);
      case Op::Quotient: return plain("div");
      case Op::Remainder: return plain("rem");
      case Op::HighProduct: return plain("mulhigh");
      case Op::Set: return plain("set" + condition);
      case Op::Select: return plain("select" + condition);
      case Op::Guard: return 'b' + condition + ' ' + operands + ", " + where_to(instruction.escape);
      case Op::Call: return "call " + call(instruction) + outcomes(instruction, block);
      case Op::Jump: return "jmp " + show(block.edges[0]);
      case Op::Branch:
        return 'b' + condition + ' ' + operands + ", " + show(block.edges[0]) + ", " + show(block.edges[1]);
      case Op::Switch:
        return "switch " + operands + ", [" +
               listed(block.table, [&](std::uint32_t edge) { return show(block.edges[edge]); }) + ']';
      case Op::Resume: return block.edges.size() == 2 ? "jmp " + show(block.edges[0]) : "";
      case Op::TailCall: return "jmp " + call(instruction);
      case Op::Return: return operands.empty() ? "ret" : "ret " + operands;
      case Op::Raise: return "raise " + operands;
      case Op::Uncaught: return "uncaught " + operands;
      case Op::Halt: return "halt" + type_arguments(instruction) + ' ' + operands;
    }
    // clang-format on
    return "";
  }

  std::string outcomes(const Instruction& call, const Block& block) {
    std::string results = call.results.empty() ? "" : " -> " + received(call);
    if (call.escape == Escape::None) return results;
    return results + " else " + (call.escape == Escape::Handler ? show(block.edges.back()) : where_to(call.escape));
  }

  const Function& function_;
  const ir::Program& source_;
  TypePrinter& types_;
  const tal::Printer& heap_;
  NameTable table_;
  std::vector<std::string> names_;  // by temporary
};

}  // namespace

std::string print_function(const Function& function, const std::string& name, const ir::Program& source,
                           TypePrinter& types, const tal::Printer& heap, std::vector<Span>& spans) {
  return Lister(function, source, types, heap).run(name, spans);
}

}  // namespace talc::backend
