#include "compiler/calculi/f/print.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <unordered_set>
#include <utility>

#include "compiler/calculi/f/children.hpp"
#include "compiler/calculi/f/keywords.hpp"

namespace talc::f {
namespace {

// How tightly a form binds. One that is looser than its place gets brackets.
enum class Level : std::uint8_t { Open, Comparison, Sum, Product, Application, Atom };

Level level_of_operator(std::string_view symbol) {
  return static_cast<Level>(index(Level::Comparison) + index(tightness_of(symbol)));
}

// Terms heavier than this are spread over lines.
constexpr std::uint32_t heaviest_on_a_line = 14;
constexpr std::size_t deepest_indent = 24;

class TermPrinter {
 public:
  // With a depth, everything stays on one line, names are left as written, and deeper terms are left out.
  TermPrinter(const Program& program, TypePrinter& types, std::optional<std::size_t> depth = {})
      : program_(program), types_(types), depth_(depth) {
    if (depth) return;
    for (const std::string_view word : special_words()) names_.reserve(word);
    for (const DataType& data : program.types.data_types) {
      std::vector<std::string>& names = constructors_.emplace_back();
      for (const Constructor& constructor : data.constructors) names.push_back(fresh(constructor.name));
    }
    for (const Import& import : program.imports) imports_.push_back(fresh(import.name));
  }

  std::vector<Line> print_program() {
    weights_.resize(program_.terms.size());
    weigh(program_.root);
    std::vector<Line> body = print_term(program_.root);
    if (program_.quiet) lines_.push_back({"quiet;", {}});
    declare_types();
    for (std::size_t i = 0; i < program_.imports.size(); ++i) declare_import(program_.imports[i], imports_[i]);
    lines_.insert(lines_.end(), std::make_move_iterator(body.begin()), std::make_move_iterator(body.end()));
    return std::move(lines_);
  }

  std::vector<Line> print_term(TermId term) {
    lines_ = {Line{}};
    write(term);
    return std::exchange(lines_, {});
  }

 private:
  // Names.

  std::string fresh(const std::string& hint) { return depth_ ? hint : names_.fresh(hint); }

  const std::string& name(VarId variable) {
    const auto [entry, added] = variables_.try_emplace(variable);
    if (added) entry->second = fresh(program_[variable].name);
    return entry->second;
  }

  [[nodiscard]] const std::string& constructor_name(std::size_t data, std::uint32_t number) const {
    return depth_ ? program_.types.data_types[data].constructors[number].name : constructors_[data][number];
  }

  // A variable that nothing uses is written _.
  std::string binder(VarId variable) { return depth_ || used_.contains(variable) ? name(variable) : "_"; }
  std::string type(TypeId type) { return depth_ ? types_.brief(type) : types_(type); }

  static std::string with_outside_name(const std::string& local, const std::string& outside) {
    return local == outside ? local : local + " as " + string_literal(outside);
  }

  // Declarations.

  std::string constructor_declaration(DataId data, std::uint32_t number) {
    const std::string& shown = program_.types.data_types[index(data)].constructors[number].name;
    return with_outside_name(constructors_[index(data)][number], shown) + types_.fields(data, number);
  }

  // One group, in which the data types see each other, and the abbreviations come before their uses.
  void declare_types() {
    std::vector<std::string> data_types;
    for (std::size_t i = index(DataId::Exn) + 1; i < constructors_.size(); ++i) {
      std::string& text = data_types.emplace_back("data " + types_.heading(static_cast<DataId>(i)));
      for (std::uint32_t number = 0; number < constructors_[i].size(); ++number) {
        text += (number == 0 ? " = " : " | ") + constructor_declaration(static_cast<DataId>(i), number);
      }
    }
    std::vector<Line> exceptions;
    for (std::uint32_t number = invalid_argument + 1; number < constructors_[index(DataId::Exn)].size(); ++number) {
      exceptions.push_back({"let exception " + constructor_declaration(DataId::Exn, number) + " in", {}});
    }
    std::vector<std::string> group = types_.take_abbreviations();
    for (std::string& abbreviation : group) abbreviation.insert(0, "type ");
    group.insert(group.end(), data_types.begin(), data_types.end());
    for (const std::string& item : group) {
      lines_.push_back(
          {(&item == &group.front() ? "let " : "and ") + item + (&item == &group.back() ? " in" : ""), {}});
    }
    lines_.insert(lines_.end(), exceptions.begin(), exceptions.end());
  }

  void declare_import(const Import& import, const std::string& local) {
    lines_.push_back({fmt::format("let import {}: ({}) -> {} in", with_outside_name(local, import.name),
                                  type_list(import.parameters), type(import.result)),
                      {}});
  }

  std::string type_list(std::span<const TypeId> parts) {
    std::string text;
    for (const TypeId part : parts) text += (text.empty() ? "" : ", ") + type(part);
    return text;
  }

  // Layout.

  std::uint32_t weigh(TermId term) {
    std::uint32_t weight =
        as<Let>(program_, term) != nullptr || as<Export>(program_, term) != nullptr ? heaviest_on_a_line : 1;
    if (const auto* var = as<Var>(program_, term)) used_.insert(var->id);
    for_each_child(program_[term].form, [&](TermId child) { weight += weigh(child); });
    return weights_[index(term)] = std::min(weight, heaviest_on_a_line + 1);
  }

  [[nodiscard]] bool is_heavy(TermId term) const { return !depth_ && weights_[index(term)] > heaviest_on_a_line; }

  void put(std::string_view text) { lines_.back().text += text; }

  void new_line() { lines_.push_back({std::string(2 * std::min(indent_, deepest_indent), ' '), {}}); }
  void gap(bool heavy) { heavy ? new_line() : put(" "); }

  // After a space, or on lines of its own and indented.
  void write_below(TermId term, bool heavy) {
    ++indent_;
    gap(heavy);
    write(term);
    --indent_;
  }
  void write_below(TermId term) { write_below(term, is_heavy(term)); }

  // A function starts on the line that introduces it.
  void write_definition(TermId value) {
    if (is_function(value)) {
      put(" ");
      write(value);
    } else {
      write_below(value);
    }
  }

  void write_rest(TermId whole, TermId body) {
    put(" in");
    gap(is_heavy(whole));
    write(body);
  }

  void write_list(std::span<const TermId> terms, std::string_view close = ")", const std::vector<bool>& writable = {}) {
    std::size_t weight = 0;
    for (const TermId term : terms) weight += depth_ ? 0 : weights_[index(term)];
    const bool spread = terms.size() > 1 && weight > heaviest_on_a_line;
    put("(");
    ++indent_;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      if (i > 0) {
        put(",");
        gap(spread);
      }
      if (!writable.empty() && writable[i]) put("mut ");
      write(terms[i]);
    }
    --indent_;
    put(close);
  }

  void write_arm(TermId whole, bool first, const std::string& pattern, TermId body) {
    if (first) put(" {");
    gap(is_heavy(whole));
    put(first && !is_heavy(whole) ? "" : "| ");
    put(pattern + " =>");
    ++indent_;
    write_below(body);
    --indent_;
  }

  // Forms.

  [[nodiscard]] const Lambda* as_fix(TermId term) const {
    const auto* group = as<LetRec>(program_, term);
    if (group == nullptr || group->bindings.size() != 1) return nullptr;
    const auto [self, value] = group->bindings[0];
    const auto* result = as<Var>(program_, group->body);
    const auto* lambda = as<Lambda>(program_, value);
    const Type& declared = program_.types[program_[self].type];
    const bool fits = result != nullptr && result->id == self && lambda != nullptr && declared.kind == Kind::Arrow &&
                      declared.parts[0] == program_[lambda->parameter].type;
    return fits ? lambda : nullptr;
  }

  [[nodiscard]] bool is_function(TermId term) const {
    return as<Lambda>(program_, term) != nullptr || as<TypeLambda>(program_, term) != nullptr ||
           as_fix(term) != nullptr;
  }

  [[nodiscard]] bool is_conditional(TermId term) const {
    const auto* match = as<Match>(program_, term);
    return match != nullptr && match->arms.size() == 2 && !match->fallback &&
           match->arms[0].constructor != match->arms[1].constructor &&
           (match->data == DataId::Bool || program_[match->subject].type == TypeId::Bool);
  }

  [[nodiscard]] Level level_of(TermId term) const {
    if (const auto* literal = as<IntLit>(program_, term)) return literal->value < 0 ? Level::Sum : Level::Atom;
    if (const auto* literal = as<FloatLit>(program_, term))
      return std::signbit(literal->value) ? Level::Sum : Level::Atom;
    if (const auto* primitive = as<Primitive>(program_, term)) {
      return is_infix(*primitive) ? level_of_operator(operator_of(primitive->prim)) : Level::Application;
    }
    if (const auto* construct = as<Construct>(program_, term))
      return construct->fields.empty() ? Level::Atom : Level::Application;
    return boost::variant2::visit(
        []<class Node>(const Node&) {
          if (one_of<Node, Var, StringLit, Tuple>) return Level::Atom;
          return one_of<Node, Apply, TypeApply, Project, Raise, Abort, CallImport> ? Level::Application : Level::Open;
        },
        program_[term].form);
  }

  static bool is_infix(const Primitive& primitive) {
    return primitive.arguments.size() == 2 && !operator_of(primitive.prim).empty();
  }

  void write(TermId term, Level place = Level::Open) {
    if (lines_.back().span == Span{}) lines_.back().span = program_[term].span;
    bool leaf = true;
    for_each_child(program_[term].form, [&](TermId) { leaf = false; });
    if (depth_ && level_ >= *depth_ && !leaf) return put("…");
    const bool bracket = level_of(term) < place;
    if (bracket) put("(");
    ++level_;
    boost::variant2::visit([&](const auto& form) { spell(term, form); }, program_[term].form);
    --level_;
    if (bracket) put(")");
  }

  void spell(TermId /*term*/, const Var& var) { put(name(var.id)); }
  void spell(TermId /*term*/, const IntLit& literal) { put(std::to_string(literal.value)); }
  void spell(TermId /*term*/, const StringLit& literal) { put(string_literal(literal.value)); }

  void spell(TermId /*term*/, const FloatLit& literal) {
    // Infinities, NaNs and the smallest floats have no literal.
    const bool plain = std::isnormal(literal.value) || literal.value == 0;
    put(plain ? float_literal(literal.value)
              : fmt::format("{}({})", name_of(Prim::BitsToFloat), std::bit_cast<std::int64_t>(literal.value)));
  }

  void spell(TermId /*term*/, const Lambda& lambda) {
    put(fmt::format("fun ({}: {}).", binder(lambda.parameter), type(program_[lambda.parameter].type)));
    write_definition(lambda.body);
  }

  void spell(TermId /*term*/, const Apply& apply) {
    write(apply.function, Level::Application);
    put(" ");
    write(apply.argument, Level::Atom);
  }

  void spell(TermId /*term*/, const TypeLambda& lambda) {
    put(fmt::format("Fun {}.", types_.name(lambda.variable)));
    write_definition(lambda.body);
  }

  void spell(TermId /*term*/, const TypeApply& apply) {
    write(apply.function, Level::Application);
    put(fmt::format(" [{}]", type(apply.argument)));
  }

  void spell(TermId term, const Let& let) {
    put(fmt::format("let {} =", binder(let.variable)));
    write_definition(let.value);
    write_rest(term, let.body);
  }

  void spell(TermId term, const LetRec& group) {
    if (group.bindings.empty()) return write(group.body);
    if (const Lambda* lambda = as_fix(term)) {
      const VarId self = group.bindings[0].variable;
      const std::vector<TypeId>& arrow = program_.types[program_[self].type].parts;
      put("fix " + name(self));
      put(fmt::format("({}: {}", binder(lambda->parameter), type(arrow[0])));
      put(fmt::format("): {}.", type(arrow[1])));
      return write_definition(lambda->body);
    }
    for (const Binding& binding : group.bindings) {
      const bool first = &binding == group.bindings.data();
      if (!first) gap(is_heavy(term));
      put(fmt::format("{} {}: {} =", first ? "let rec" : "and", name(binding.variable),
                      type(program_[binding.variable].type)));
      write_definition(binding.value);
    }
    write_rest(term, group.body);
  }

  void spell(TermId /*term*/, const Tuple& tuple) {
    write_list(tuple.fields, tuple.fields.size() == 1 ? ",)" : ")", tuple.writable);
  }

  void spell(TermId /*term*/, const Project& project) {
    put(fmt::format("#{} ", project.field + 1));
    write(project.record, Level::Atom);
  }

  void spell(TermId term, const Assign& assign) {
    spell(term, Project{assign.record, assign.field});
    put(" := ");
    write(assign.value, Level::Comparison);
  }

  void spell(TermId /*term*/, const Construct& construct) {
    const Type& data = program_.types[construct.data];
    put(constructor_name(data.id, construct.constructor));
    if (!data.parts.empty()) put("[" + type_list(data.parts) + "]");
    if (!construct.fields.empty()) write_list(construct.fields);
  }

  void spell(TermId term, const Match& match) {
    if (is_conditional(term)) return spell_conditional(term, match);
    const std::size_t data = match.data ? index(*match.data) : program_.types[program_[match.subject].type].id;
    put("match ");
    write(match.subject, Level::Comparison);
    for (const Arm& arm : match.arms) {
      std::string pattern = constructor_name(data, arm.constructor);
      for (const VarId& field : arm.fields) pattern += (&field == arm.fields.data() ? "(" : ", ") + binder(field);
      write_arm(term, &arm == match.arms.data(), arm.fields.empty() ? pattern : pattern + ")", arm.body);
    }
    if (match.fallback) write_arm(term, match.arms.empty(), "_", *match.fallback);
    put(" }");
  }

  void spell_conditional(TermId term, const Match& match) {
    const std::size_t yes = match.arms[0].constructor == 1 ? 0 : 1;
    const TermId no = match.arms[1 - yes].body;
    put("if ");
    write(match.subject, Level::Comparison);
    put(" then");
    write_below(match.arms[yes].body);
    gap(is_heavy(term));
    put("else");
    if (!is_conditional(no)) return write_below(no);
    put(" ");
    write(no);
  }

  void spell(TermId term, const Switch& choice) {
    if (choice.cases.size() == 1 && choice.cases[0].value == 0) {
      put("if0");
      return write_list(std::array{choice.subject, choice.cases[0].body, choice.fallback});
    }
    put("match ");
    write(choice.subject, Level::Comparison);
    for (const Case& option : choice.cases)
      write_arm(term, &option == choice.cases.data(), std::to_string(option.value), option.body);
    write_arm(term, choice.cases.empty(), "_", choice.fallback);
    put(" }");
  }

  void spell(TermId /*term*/, const Primitive& primitive) {
    if (is_infix(primitive)) {
      const std::string_view symbol = operator_of(primitive.prim);
      const Level level = level_of_operator(symbol);
      write(primitive.arguments[0], level);
      put(fmt::format(" {} ", symbol));
      return write(primitive.arguments[1], static_cast<Level>(index(level) + 1));
    }
    put(name_of(primitive.prim));
    if (primitive.prim == Prim::MakeArray && primitive.arguments.empty()) put("[" + type(primitive.subject) + "]");
    write_list(primitive.arguments);
  }

  void spell(TermId /*term*/, const Pack& pack) {
    put(fmt::format("pack[{},", type(pack.witness)));
    write_below(pack.value);
    put("] as " + type(pack.package));
  }

  void spell(TermId term, const Unpack& unpack) {
    put(fmt::format("let [{}, {}] = unpack", types_.name(unpack.hidden), binder(unpack.variable)));
    write_below(unpack.package);
    write_rest(term, unpack.body);
  }

  void spell(TermId /*term*/, const Raise& raise) {
    put(fmt::format("raise[{}] ", type(raise.type)));
    write(raise.exception, Level::Atom);
  }

  void spell(TermId term, const Try& attempt) {
    put("try");
    write_below(attempt.body);
    write_arm(term, true, binder(attempt.value), attempt.success);
    write_arm(term, false, "exception " + binder(attempt.exception), attempt.handler);
    put(" }");
  }

  void spell(TermId /*term*/, const Abort& abort) {
    put(fmt::format("{}[{}] ", abort.stop == Stop::Fail ? "fail" : "exit", type(abort.type)));
    write(abort.argument, Level::Atom);
  }

  void spell(TermId /*term*/, const CallImport& call) {
    put(depth_ ? program_.imports[index(call.import)].name : imports_[index(call.import)]);
    write_list(call.arguments);
  }

  void spell(TermId term, const Export& offer) {
    put("let export _ as " + string_literal(offer.name));
    put(offer.arity == 0 ? " =" : fmt::format(" / {} =", offer.arity));
    write_definition(offer.value);
    write_rest(term, offer.body);
  }

  const Program& program_;
  TypePrinter& types_;
  std::optional<std::size_t> depth_;
  NameTable names_;
  std::vector<std::vector<std::string>> constructors_;
  std::vector<std::string> imports_;
  std::unordered_map<VarId, std::string> variables_;
  std::unordered_set<VarId> used_;
  std::vector<std::uint32_t> weights_;
  std::vector<Line> lines_;
  std::size_t indent_ = 0;
  std::size_t level_ = 0;
};

}  // namespace

std::vector<Line> print_lines(const Program& program) {
  TypePrinter types(program.types, Notation::Source);
  return TermPrinter(program, types).print_program();
}

std::string print(const Program& program) {
  std::string text;
  for (const Line& line : print_lines(program)) text += line.text + '\n';
  return text;
}

std::string print_briefly(const Program& program, TermId term, TypePrinter& types) {
  constexpr std::size_t longest = 48;
  constexpr std::size_t deepest = 8;
  std::string best;
  for (std::size_t depth = 1; depth <= deepest; ++depth) {
    std::string text = std::move(TermPrinter(program, types, depth).print_term(term)[0].text);
    if (text == best || (text.size() > longest && depth > 1)) break;
    best = std::move(text);
  }
  return tal::abridged(best, 2 * longest);
}

}  // namespace talc::f
