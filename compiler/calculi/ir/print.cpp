#include "compiler/calculi/ir/print.hpp"

#include <algorithm>
#include <bit>
#include <unordered_map>
#include <utility>

#include "compiler/calculi/core/names.hpp"
#include "compiler/calculi/core/type_printer.hpp"
#include "compiler/calculi/ir/flow.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::ir {
namespace {

template <class Items, class Show>
std::string with_commas(const Items& items, Show&& show) {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : ", ") + show(item);
  return text;
}

// Writes single lines. In a listing variables get short distinct names; in a message they keep their numbers.
class CodePrinter {
 public:
  CodePrinter(const Program& program, bool listing) : program_(program), listing_(listing), types_(program.types) {}

  TypePrinter& types() { return types_; }

  std::string type(TypeId type) {
    if (index(type) >= program_.types.size()) return "?";
    return listing_ ? types_(type) : types_.brief(type);
  }

  std::string name(VarId variable) {
    const std::string hint = exists(variable) ? program_[variable].name : "?";
    if (!listing_) return hint + "%" + std::to_string(index(variable));
    const auto [entry, is_new] = names_.try_emplace(variable);
    if (is_new) entry->second = table_.fresh(hint.empty() ? "x" + std::to_string(++temporaries_) : hint);
    return entry->second;
  }

  std::string binders(const Vars& variables) {
    return with_commas(variables, [&](VarId variable) {
      return name(variable) + ": " + (exists(variable) ? type(program_[variable].type) : "?");
    });
  }

  std::string atom(const Atom& atom) {
    const auto number = static_cast<std::size_t>(atom.bits);
    switch (atom.form) {
      case Atom::Form::Var:
        return name(atom.var());
      case Atom::Form::String:
        return number < program_.strings.size() ? string_literal(program_.strings[number]) : "?";
      case Atom::Form::Narrowed:
        return "it";
      case Atom::Form::Constant:
        break;
    }
    if (atom.type == TypeId::Float) return float_literal(std::bit_cast<double>(atom.bits));
    return atom.type == TypeId::Unit ? "⟨⟩" : case_name(atom.type, atom.bits);
  }

  std::string atoms(std::span<const Atom> all) {
    return with_commas(all, [&](const Atom& each) { return atom(each); });
  }

  std::string record(TypeId type, std::span<const Atom> fields) {
    if (!is_data(type)) return "⟨" + atoms(fields) + "⟩";
    return case_name(type, program_.types[type].count) + "(" + atoms(fields) + ")";
  }

  std::string pack(TypeId witness, std::span<const Atom> value) {
    return "pack[" + type(witness) + ", " + atoms(value) + "]";
  }

  std::string declaration(const Declaration& declaration) {
    arguments_ = {declaration.arguments.data(), declaration.arguments.size()};
    const bool has_type = !declaration.results.empty() && exists(declaration.results[0]);
    result_ = has_type ? program_[declaration.results[0]].type : TypeId::None;
    std::string bound = binders(declaration.results);
    if (const Unpack* unpack = as<Unpack>(declaration)) bound = "[" + types_.name(unpack->hidden) + ", " + bound + "]";
    const std::string text =
        boost::variant2::visit([this](const auto& form) { return this->show(form); }, declaration.operation);
    return bound.empty() ? text : "let " + bound + " = " + text;
  }

  std::string terminator(const Terminator& terminator) {
    arguments_ = {terminator.arguments.data(), terminator.arguments.size()};
    edges_ = terminator.edges;
    return boost::variant2::visit([this](const auto& form) { return this->show(form); }, terminator.transfer);
  }

  static std::string label(BlockId block) { return "b" + std::to_string(index(block)); }

 private:
  [[nodiscard]] bool exists(VarId variable) const { return index(variable) < program_.variables.size(); }
  [[nodiscard]] bool is_data(TypeId type) const {
    if (index(type) >= program_.types.size()) return false;
    const Type& node = program_.types[type];
    return (node.kind == Kind::Data || node.kind == Kind::Variant) && node.id < program_.types.data_types.size();
  }

  [[nodiscard]] std::string case_name(TypeId type, std::int64_t number) const {
    if (!is_data(type)) return std::to_string(number);
    const std::vector<Constructor>& constructors = program_.types.declaration(type).constructors;
    return static_cast<std::size_t>(number) < constructors.size() ? tal::printable(constructors[number].name) : "?";
  }

  std::string argument(std::size_t i) { return i < arguments_.size() ? atom(arguments_[i]) : "?"; }
  std::string all_arguments() { return atoms(arguments_); }

  std::string type_arguments(const std::vector<TypeId>& types) {
    return types.empty() ? "" : "[" + with_commas(types, [&](TypeId each) { return type(each); }) + "]";
  }

  std::string call(const std::vector<TypeId>& types) {
    const std::string callee = argument(0) + type_arguments(types);
    return callee + "(" + atoms(arguments_.subspan(arguments_.empty() ? 0 : 1)) + ")";
  }

  std::string edge(const Edge& edge) {
    if (edge.arguments.empty()) return label(edge.target);
    return label(edge.target) + "(" + atoms({edge.arguments.data(), edge.arguments.size()}) + ")";
  }

  std::string store(std::uint32_t field, std::string_view arrow) {
    return argument(0) + "[" + std::to_string(field + 1) + "] " + std::string(arrow) + " " + argument(1);
  }

  std::string show(const Copy& /*copy*/) { return all_arguments(); }
  std::string show(const Primitive& primitive) {
    const std::string symbol(operator_of(primitive.prim));
    if (!symbol.empty() && arguments_.size() == 2) return argument(0) + " " + symbol + " " + argument(1);
    return std::string(name_of(primitive.prim)) + "(" + all_arguments() + ")";
  }
  std::string show(const MakeRecord& /*make*/) { return record(result_, arguments_); }
  std::string show(const Project& project) { return "π" + std::to_string(project.field + 1) + " " + all_arguments(); }
  std::string show(const Assign& assign) { return store(assign.field, ":="); }
  static std::string show(const Malloc& /*malloc*/) { return "malloc"; }
  std::string show(const Initialise& initialise) { return store(initialise.field, "←"); }
  std::string show(const Pack& packing) { return pack(packing.witness, arguments_); }
  std::string show(const Unpack& /*unpack*/) { return "unpack " + all_arguments(); }
  std::string show(const Instantiate& instantiate) { return all_arguments() + type_arguments(instantiate.types); }
  std::string show(const Fix& fix) {
    return "fix " + with_commas(fix.functions, [&](FunctionId id) {
             return index(id) < program_.functions.size() ? name(program_[id].name) : "?";
           });
  }
  std::string show(const Call& calling) { return "call " + call(calling.types); }
  std::string show(const CallImport& calling) {
    const bool known = index(calling.import) < program_.imports.size();
    return "import " + (known ? string_literal(program_.imports[index(calling.import)].name) : "?") + "(" +
           all_arguments() + ")";
  }

  std::string show(const Jump& /*jump*/) {
    return "jump " + with_commas(edges_, [&](const Edge& each) { return edge(each); });
  }
  std::string show(const Switch& choice) {
    const bool known = !arguments_.empty() && (!arguments_[0].is_var() || exists(arguments_[0].var()));
    const TypeId subject = known ? program_.type_of(arguments_[0]) : TypeId::None;
    if (subject == TypeId::Int && choice.cases == std::vector<std::int64_t>{0} && edges_.size() == 2) {
      return "if0(" + all_arguments() + ", " + edge(edges_[0]) + ", " + edge(edges_[1]) + ")";
    }
    std::string text = "case " + all_arguments() + " of";
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      text += (i == 0 ? " " : " | ") + (i < choice.cases.size() ? case_name(subject, choice.cases[i]) : "_");
      text += " → " + edge(edges_[i]);
    }
    return text;
  }
  std::string show(const Return& /*leaving*/) { return arguments_.empty() ? "return" : "return " + all_arguments(); }
  std::string show(const TailCall& calling) { return call(calling.types); }
  std::string show(const Raise& /*raise*/) { return "raise " + all_arguments(); }
  std::string show(const Halt& halt) { return "halt[" + type(halt.type) + "] " + all_arguments(); }
  std::string show(const Abort& abort) { return (abort.stop == Stop::Fail ? "fail " : "exit ") + all_arguments(); }

  const Program& program_;
  bool listing_;
  TypePrinter types_;
  NameTable table_;
  std::unordered_map<VarId, std::string> names_;
  std::size_t temporaries_ = 0;

  // Of the code being printed.
  std::span<const Atom> arguments_;
  std::span<const Edge> edges_;
  TypeId result_ = TypeId::None;
};

class Listing {
 public:
  explicit Listing(const Program& program) : program_(program), code_(program, true) {}

  std::vector<Line> run() && {
    for (const FunctionId global : program_.globals) code_.name(program_[global].name);
    for (std::size_t id = index(DataId::Exn); id < program_.types.data_types.size(); ++id) {
      data_type(static_cast<DataId>(id));
    }
    for (const Static& data : program_.statics) static_data(data);
    for (const Export& offered : program_.exports) {
      add(0, "export " + string_literal(offered.name) + " = " + code_.name(program_[offered.function].name));
    }
    for (const FunctionId global : program_.globals) {
      if (global != program_.main) global_function(program_[global]);
    }
    global_function(program_[program_.main]);
    // Only now is it known which types needed names.
    const std::vector<Line> code = std::exchange(lines_, {});
    for (const std::string& definition : code_.types().take_abbreviations()) add(0, "type " + definition);
    lines_.insert(lines_.end(), code.begin(), code.end());
    return std::move(lines_);
  }

 private:
  // Continuations can nest as deep as a program is long. Past this depth, only `end` shows where a function stops.
  static constexpr std::size_t deepest_indent = 24;

  void add(std::size_t depth, const std::string& text, Span span = {}) {
    lines_.push_back({std::string(2 * std::min(depth, deepest_indent), ' ') + text, span});
  }

  void data_type(DataId id) {
    const std::vector<Constructor>& constructors = program_.types.data_types[index(id)].constructors;
    if (id == DataId::Exn && constructors.size() == invalid_argument + 1) return;
    std::string text = "data " + code_.types().heading(id) + " =";
    for (std::uint32_t i = 0; i < constructors.size(); ++i) {
      text += (i == 0 ? " " : " | ") + tal::printable(constructors[i].name) + code_.types().fields(id, i);
    }
    add(0, text);
  }

  void static_data(const Static& data) {
    const TypeId type = program_[data.name].type;
    std::string text = "static " + code_.binders({data.name}) + " = ";
    if (data.witness != TypeId::None) {
      text += code_.pack(data.witness, data.fields);
    } else {
      text += program_.types.is_record(type) ? code_.record(type, data.fields) : "[|" + code_.atoms(data.fields) + "|]";
    }
    add(0, text);
  }

  void global_function(const Function& global) {
    if (!lines_.empty()) add(0, "");
    function(global, "code", 0);
  }

  std::string heading(const Function& function) {
    std::string text = code_.name(function.name);
    if (!function.type_parameters.empty()) {
      text +=
          "[" + with_commas(function.type_parameters, [&](TypeVarId each) { return code_.types().name(each); }) + "]";
    }
    text += "(" + code_.binders(function[BlockId::Entry].parameters) + ")";
    if (function.results == std::vector{TypeId::None}) return text + ".";
    const std::string results = with_commas(function.results, [&](TypeId each) { return code_.type(each); });
    return text + ": " + (function.results.size() == 1 ? results : "(" + results + ")") + ".";
  }

  void function(const Function& function, const std::string& keyword, std::size_t depth) {
    add(depth, keyword + " " + heading(function), function.span);
    for (const BlockId id : reverse_postorder(function)) {
      const Block& block = function[id];
      if (id != BlockId::Entry) add(depth, " " + block_heading(block, id));
      for (const Declaration& declaration : block.declarations) {
        if (const Fix* fix = as<Fix>(declaration)) {
          for (const FunctionId nested : fix->functions) {
            this->function(program_[nested], nested == fix->functions[0] ? "fix" : "and", depth + 1);
          }
        } else {
          add(depth + 1, code_.declaration(declaration), declaration.span);
        }
      }
      add(depth + 1, code_.terminator(block.terminator), block.terminator.span);
    }
    if (depth >= deepest_indent) add(depth, "end " + code_.name(function.name));
  }

  std::string block_heading(const Block& block, BlockId id) {
    std::string text = CodePrinter::label(id);
    if (!block.parameters.empty()) text += "(" + code_.binders(block.parameters) + ")";
    if (block.handler != BlockId::None) text += " handled by " + CodePrinter::label(block.handler);
    return text + ":";
  }

  const Program& program_;
  CodePrinter code_;
  std::vector<Line> lines_;
};

}  // namespace

std::vector<Line> print_lines(const Program& program) { return Listing(program).run(); }

std::string print(const Program& program) {
  std::string text;
  for (const Line& line : print_lines(program)) text.append(line.text).push_back('\n');
  return text;
}

std::string stage_name(Stage stage) { return std::string("λ") + "KCHA"[index(stage)]; }

std::string print(const Program& program, VarId variable) { return CodePrinter(program, false).name(variable); }

std::string print(const Program& program, const Declaration& declaration) {
  return CodePrinter(program, false).declaration(declaration);
}

std::string print(const Program& program, const Terminator& terminator) {
  return CodePrinter(program, false).terminator(terminator);
}

}  // namespace talc::ir
