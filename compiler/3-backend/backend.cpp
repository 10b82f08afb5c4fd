#include "compiler/3-backend/backend.hpp"

#include <algorithm>
#include <utility>

#include "compiler/3-backend/layout/flow.hpp"
#include "compiler/3-backend/layout/layout.hpp"
#include "compiler/3-backend/select/print.hpp"
#include "compiler/3-backend/select/selector.hpp"
#include "compiler/4-assembler/assembler.hpp"
#include "compiler/calculi/ir/scope.hpp"
#include "verifier/prover/prover.hpp"
#include "verifier/trusted/check/refusal.hpp"

namespace talc::backend {
namespace {

// TAL numbers a block's own type variables first, and then those of its unpacks in the order of the code.
std::vector<TypeVarId> type_variables(const Function& function, const Types& types) {
  std::vector<TypeVarId> delta = function.type_parameters;
  for (const Block& block : function.blocks) {
    for (const Instruction& instruction : block.code) {
      if (instruction.op == Op::Unpack) delta.push_back(TypeVarId{types[instruction.types[0]].id});
    }
  }
  return delta;
}

// Even its tests show such an access to be in bounds only by way of linear facts.
bool has_wide_access(const Function& function) {
  const auto is_wide = [](const Value& value) { return value.is_indexed() && constant_operand(value).count() > 1; };
  return std::ranges::any_of(function.blocks, [&](const Block& block) {
    return std::ranges::any_of(block.code,
                               [&](const Instruction& each) { return std::ranges::any_of(each.operands, is_wide); });
  });
}

class Generator {
 public:
  explicit Generator(ir::Program& program)
      : program_(program),
        conventions_(program),
        types_(program.types, conventions_, output_),
        symbols_(program, conventions_, types_, output_),
        selector_(program, conventions_, types_, symbols_) {}

  tal::NamedProgram generate() {
    select_all([&](tal::BlockId block, Function function) { return finish(block, function); });
    types_.name_printed_constructors();
    return std::move(output_);
  }

  std::pair<std::string, std::vector<Span>> print() {
    std::vector<std::pair<tal::BlockId, Function>> selected;
    select_all([&](tal::BlockId block, Function function) {
      selected.emplace_back(block, std::move(function));
      return true;
    });
    const tal::Printer heap(output_.program, output_.names);
    TypePrinter types(program_.types, Notation::Source);
    std::string text;
    std::vector<Span> spans;
    for (const auto& [block, function] : selected) {
      std::vector<Span> own{output_.program.blocks[index(block)].span};
      const std::string listing = print_function(function, heap.block(block), program_, types, heap, own);
      std::string above = text.empty() ? "" : "\n";
      for (const std::string& abbreviation : types.take_abbreviations()) above += "type " + abbreviation + '\n';
      spans.resize(spans.size() + index(std::ranges::count(above, '\n')));
      spans.insert(spans.end(), own.begin(), own.end());
      text += above + listing;
    }
    return {text, spans};
  }

 private:
  // Selecting a function brings up those that it mentions. `take` says whether the function will do as it is.
  template <class Take>
  void select_all(Take take) {
    const auto arranged = [](Function function) {
      arrange(function);
      return function;
    };
    output_.program.quiet = program_.quiet;
    output_.program.main = symbols_.block(program_.main);
    for (const ir::Export& offer : program_.exports) {
      const tal::BlockId block = add_export(offer);
      take(block, arranged(selector_.select_export(offer.function)));
    }
    for (std::size_t i = 0; i < symbols_.functions().size(); ++i) {
      const ir::FunctionId id = symbols_.functions()[i];
      auto ambition = program_.optimised ? Ambition::All : Ambition::Tests;
      while (!take(symbols_.block(id), arranged(selector_.select(id, ambition)))) {
        ambition = static_cast<Ambition>(index(ambition) - 1);
      }
    }
  }

  tal::BlockId add_export(const ir::Export& offer) {
    const ir::Function& function = program_[offer.function];
    const Type& code = program_.types[program_[function.name].type];
    const tal::Signature signature = types_.signature(offer.name, code.parameters(), code.results()[0], function.span);
    const tal::TypeId type = tal::code_type(output_.program.types, signature);
    const tal::BlockId block = symbols_.add_block("export_" + offer.name, type, function.span);
    output_.program.exports.push_back({offer.name, signature, block, function.span});
    return block;
  }

  // Patching adds moves, and where the facts contradict each other that can change what the prover finds.
  bool holds_when_patched(tal::BlockId block, const tal::Body& body) {
    tal::Program& program = output_.program;
    std::vector<tal::Block> blocks = std::exchange(program.blocks, {});
    program.blocks.push_back({blocks[index(block)].type, body, {}});
    assembler::legalise(program);
    tal::Body patched = std::move(std::exchange(program.blocks, std::move(blocks))[0].body);
    return !prover_.justify(block, patched);
  }

  // The assembler will prove the body again from the invariants that are left, so that has to succeed too.
  bool justify(tal::BlockId block, tal::Body& body) {
    const auto invariants = [&] {
      std::size_t count = 0;
      for (const tal::LabelInfo& label : body.labels) count += label.invariants.size();
      return count;
    };
    for (std::size_t before = invariants(); !prover_.justify(block, body); before = invariants()) {
      if (invariants() == before) return holds_when_patched(block, body);
    }
    return false;
  }

  bool finish(tal::BlockId block, Function& function) {
    duplicate_blocks(function);
    const std::vector<TypeVarId> delta = type_variables(function, program_.types);
    types_.enter(delta);
    tal::Body body = lay_out(function, allocate_registers(function, types_, symbols_, output_.program), symbols_);
    if ((function.proved || has_wide_access(function)) && !justify(block, body) && function.proved) return false;
    tal::BlockNames& names = output_.names.blocks[index(block)];
    for (const TypeVarId variable : delta) names.variables.push_back(program_.types.name(variable));
    output_.program.blocks[index(block)].body = std::move(body);
    return true;
  }

  ir::Program& program_;
  tal::NamedProgram output_;
  Conventions conventions_;
  TypeTranslator types_;
  Symbols symbols_;
  Selector selector_;
  tal::Prover prover_{output_.program};
};

// Making a TAL type can fail for a well-typed program only by passing one of the checker's limits.
template <class Result>
Result run_generator(ir::Program& program, Result (Generator::*task)()) {
  ir::remove_unused_globals(program);
  try {
    return (Generator(program).*task)();
  } catch (const tal::Refusal& refusal) {
    if (refusal.premise != tal::Premise::TypeDepth && refusal.premise != tal::Premise::Budget) throw;
    const std::string limit = refusal.what();
    throw tal::Rejected({program[program.main].span, "the program's types are too large to check: " + limit, "Limit"});
  }
}

}  // namespace

tal::NamedProgram generate(ir::Program& program) { return run_generator(program, &Generator::generate); }

std::string print_selected(ir::Program& program, std::vector<Span>* spans) {
  auto [text, of_lines] = run_generator(program, &Generator::print);
  if (spans != nullptr) *spans = std::move(of_lines);
  return text;
}

}  // namespace talc::backend
