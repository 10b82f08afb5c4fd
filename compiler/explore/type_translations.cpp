#include "compiler/explore/type_translations.hpp"

#include <algorithm>
#include <unordered_map>

#include "compiler/2-passes/lower/passes.hpp"
#include "compiler/3-backend/backend.hpp"
#include "compiler/calculi/core/type_printer.hpp"
#include "compiler/calculi/f/builder.hpp"
#include "compiler/calculi/f/check.hpp"
#include "verifier/report/derivations/derivation.hpp"

namespace talc::explore {
namespace {

// The name of both the function for a type and its parameter is this and a number.
constexpr std::string_view probe_prefix = "probe";

std::optional<std::size_t> probe_number(const std::string& name) {
  return name.starts_with(probe_prefix) ? std::optional(std::stoul(name.substr(probe_prefix.size()))) : std::nullopt;
}

// Fun α…. let probe = fun (probe: τ). () in probe
f::TermId probe_for(f::Builder& code, TypeId type, std::size_t number) {
  std::vector<TypeVarId> variables;
  code.types.free_variables(type, variables);
  Substitution renaming;
  for (TypeVarId& variable : variables) {
    const TypeVarId old = std::exchange(variable, code.types.fresh(code.types.name(variable)));
    renaming[old] = code.types.var(variable);
  }
  const std::string name = std::string(probe_prefix) + std::to_string(number);
  const f::TermId function = code.lambda({code.variable(name, code.types.substitute(type, renaming))}, code.unit());
  return code.type_lambda(variables, code.with(name, function, [&](f::VarId named) { return code.use(named); }));
}

// In the paper's translation, a program with a handler gives every function one more continuation.
f::Program probes_for(const f::Program& original, std::span<const TypeId> types) {
  f::Program program{.types = original.types, .quiet = true};
  f::Builder code(program);
  std::vector<f::TermId> probes;
  for (const TypeId type : types) probes.push_back(probe_for(code, type, probes.size()));
  const auto is_try = [](const f::Term& term) { return boost::variant2::holds_alternative<f::Try>(term.form); };
  if (std::ranges::any_of(original.terms, is_try))
    probes.push_back(code.add(f::Try{code.unit(), code.variable("_"), code.unit(), code.variable("_"), code.unit()}));
  program.root = code.add(f::Tuple{probes});
  f::check(program);
  return program;
}

void read_parameters(const ir::Program& program, std::vector<TranslatedType>& translated) {
  for (TranslatedType& each : translated) each.emplace_back();
  for (const ir::Function& function : program.functions) {
    if (function.blocks.empty()) continue;
    for (const ir::VarId parameter : function[ir::BlockId::Entry].parameters) {
      if (const auto number = probe_number(program[parameter].name))
        translated[*number].back() = TypePrinter(program.types).brief(program[parameter].type);
    }
  }
}

// A closure's code gets its environment in r1, and its argument in r2.
void read_registers(tal::NamedProgram named, std::vector<TranslatedType>& translated) {
  for (TranslatedType& each : translated) each.emplace_back();
  const auto number_of = [&](tal::BlockId block) { return probe_number(named.names.blocks[index(block)].name); };
  const tal::Derivation derivation =
      tal::derive({named, nullptr}, [&](tal::BlockId block) { return number_of(block).has_value(); });
  for (std::uint32_t i = 0; i < derivation.blocks.size(); ++i) {
    const std::vector<tal::Step>& steps = derivation.blocks[i].steps;
    if (steps.empty() || !steps[0].before) continue;
    for (const auto& [reg, type] : steps[0].before->registers) {
      if (reg == "r2") translated[number_of(tal::BlockId{i}).value()].back() = type;
    }
  }
}

}  // namespace

std::vector<TranslatedType> translate_types(const f::Program& program, std::span<const TypeId> types,
                                            driver::Mode mode) try {
  std::vector<TranslatedType> translated(types.size());
  ir::Program probes = lower::to_cps(probes_for(program, types), mode == driver::Mode::Paper);
  read_parameters(probes, translated);
  lower::close(probes, mode != driver::Mode::Optimised);
  read_parameters(probes, translated);
  lower::hoist(probes);
  read_parameters(probes, translated);
  lower::allocate(probes);
  read_parameters(probes, translated);
  read_registers(backend::generate(probes), translated);
  return translated;
} catch (const tal::Rejected&) {
  return {};
}

}  // namespace talc::explore
