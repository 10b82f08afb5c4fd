#include "compiler/3-backend/select/conventions.hpp"

#include <algorithm>
#include <numeric>

#include "compiler/calculi/ir/effects.hpp"
#include "compiler/calculi/ir/flow.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::backend {
namespace {

constexpr Exceptions all_exceptions = ~Exceptions{0};

bool only_reraises(const ir::Function& function, const ir::Block& start, ir::VarId exception) {
  constexpr int max_hops = 8;
  const ir::Block* block = &start;
  for (int hop = 0; hop < max_hops && block->declarations.empty(); ++hop) {
    const ir::Terminator& end = block->terminator;
    if (ir::is<ir::Raise>(end)) return end.arguments[0] == ir::Atom::of(exception);
    if (!ir::is<ir::Jump>(end)) break;
    const ir::Edge& edge = end.edges[0];
    block = &function[edge.target];
    const auto passed = std::ranges::find(edge.arguments, ir::Atom::of(exception));
    if (passed != edge.arguments.end()) exception = block->parameters[passed - edge.arguments.begin()];
  }
  return false;
}

// A handler that does anything at all before it raises again has caught the exception.
Exceptions caught_by(const ir::Function& function, const ir::Block& handler) {
  const ir::VarId exception = handler.parameters[0];
  const ir::Terminator& end = handler.terminator;
  const auto* choice = ir::as<ir::Switch>(end);
  const bool matches = choice != nullptr && handler.declarations.empty() && end.arguments[0] == ir::Atom::of(exception);
  if (!matches) return only_reraises(function, handler, exception) ? 0 : all_exceptions;
  if (end.edges.size() > choice->cases.size() && !only_reraises(function, function[end.edges.back().target], exception))
    return all_exceptions;
  Exceptions caught = 0;
  for (const std::int64_t constructor : choice->cases) caught |= exception_bit(constructor);
  return caught;
}

Exceptions raised_by_primitives(const ir::Block& block) {
  Exceptions raised = 0;
  for (const ir::Declaration& declaration : block.declarations) {
    const auto* primitive = ir::as<ir::Primitive>(declaration);
    if (primitive == nullptr || !ir::may_raise(declaration)) continue;
    const bool divides = primitive->prim == Prim::Div || primitive->prim == Prim::Rem;
    raised |= exception_bit(divides ? division_by_zero : invalid_argument);
  }
  return raised;
}

// Adds to a set or a flag, and says whether that changed it.
template <class Bits>
bool include(Bits& bits, Bits more) {
  const Bits old = bits;
  bits |= more;
  return bits != old;
}

}  // namespace

std::vector<tal::Reg> registers_for(std::span<const TypeId> types, Passing passing, unsigned first_word) {
  // Two overflow registers stay free: for a call's target, and to break a cycle of moves.
  constexpr std::size_t max_values = tal::max_overflow - 2;
  if (types.size() > max_values) {
    throw tal::Rejected({{}, "a function takes or gives more than " + std::to_string(max_values) + " values", "Limit"});
  }
  std::vector<tal::Reg> registers;
  registers.reserve(types.size());
  unsigned words = first_word;
  unsigned floats = 0;
  for (const TypeId type : types) {
    if (type == TypeId::Unit && passing == Passing::Private) {
      registers.push_back(tal::Reg::None);
    } else if (type == TypeId::Float && passing != Passing::Words && floats < tal::machine_floats) {
      registers.push_back(tal::float_reg(++floats));
    } else {
      registers.push_back(tal::word_reg(words++));
    }
  }
  return registers;
}

Exceptions exceptions_in(const ir::Program& program, const ir::Atom& exception) {
  if (!exception.is_var()) return exception_bit(exception.bits);
  const Type& type = program.types[program.type_of(exception)];
  return type.kind == Kind::Variant ? exception_bit(type.count) : all_exceptions;
}

Conventions::Conventions(const ir::Program& program)
    : program_(program), nodes_(program.functions.size()), named_(program.variables.size(), no_node) {
  for (const ir::FunctionId id : program.globals) {
    const Type& code = program.types[program[program[id].name].type];
    named_[index(program[id].name)] = static_cast<std::uint32_t>(id);
    nodes_[index(id)].results = code.results();
    nodes_[index(id)].may_return = code.returns();
  }
  for (const ir::FunctionId id : program.globals) scan(id);
  for (const ir::Static& data : program.statics) {
    for (const ir::Atom& field : data.fields) note_use(field);
  }

  // Nothing comes back from code that never returns, not even an exception.
  std::erase_if(links_, [&](Link link) { return !nodes_[link.callee].may_return; });
  links_at_.resize(nodes_.size());
  for (std::uint32_t i = 0; i < links_.size(); ++i) {
    links_at_[links_[i].caller].push_back(i);
    links_at_[links_[i].callee].push_back(i);
  }
  settle_exceptions();
  settle_results();
}

std::optional<ir::FunctionId> Conventions::function_named(const ir::Atom& atom) const {
  if (!atom.is_var() || named_[index(atom.var())] == no_node) return std::nullopt;
  return ir::FunctionId{named_[index(atom.var())]};
}

Convention Conventions::of_pointer(std::size_t parameters, bool returns) const {
  const auto node = pointers_.find(parameters);
  const bool raises = returns && node != pointers_.end() && nodes_[node->second].convention.raises;
  return {Passing::Words, Passing::Words, returns, raises};
}

void Conventions::scan(ir::FunctionId id) {
  const ir::Function& function = program_[id];
  const auto self = static_cast<std::uint32_t>(id);
  const auto use = [&](const ir::Atom& atom) { note_use(atom); };
  for (const ir::BlockId at : ir::reverse_postorder(function)) {
    const ir::Block& block = function[at];
    const bool handled = block.handler != ir::BlockId::None;
    for (const ir::Declaration& declaration : block.declarations) {
      if (ir::is<ir::Call>(declaration)) {
        scan_call(self, declaration.arguments, false, handled);
      } else {
        ir::for_each_atom(declaration, use);
      }
    }
    const ir::Terminator& end = block.terminator;
    if (ir::is<ir::TailCall>(end)) {
      scan_call(self, end.arguments, true, false);
    } else {
      ir::for_each_atom(end, use);
    }

    Node& node = nodes_[self];
    node.convention.returns |= ir::is<ir::Return>(end);
    if (handled) {
      node.inside |= caught_by(function, function[block.handler]);
    } else {
      node.thrown |= raised_by_primitives(block);
      if (ir::is<ir::Raise>(end)) node.thrown |= exceptions_in(program_, end.arguments[0]);
    }
  }
}

void Conventions::scan_call(std::uint32_t caller, const ir::Atoms& operands, bool tail, bool handled) {
  for (std::size_t i = 1; i < operands.size(); ++i) note_use(operands[i]);
  if (const std::optional<ir::FunctionId> known = function_named(operands[0])) {
    links_.push_back({caller, static_cast<std::uint32_t>(*known), tail, handled});
    return;
  }
  const Type& callee = program_.types[program_.type_of(operands[0])];
  const bool closure = callee.kind != Kind::Code;
  const Type& code = closure ? program_.types[callee.parts[0]] : callee;
  if (code.returns()) links_.push_back({caller, pointer_node(code.count + (closure ? 1 : 0)), tail, handled});
}

// A function whose address is taken has the convention of a code pointer, as if each tail-called the other.
void Conventions::note_use(const ir::Atom& atom) {
  const std::optional<ir::FunctionId> function = function_named(atom);
  if (!function) return;
  Node& node = nodes_[index(*function)];
  if (node.convention.parameters == Passing::Words) return;
  node.convention = {Passing::Words, Passing::Words, node.may_return, false};
  if (!node.may_return) return;
  const std::uint32_t pointer = pointer_node(program_.types[program_.type_of(atom)].count);
  links_.push_back({pointer, static_cast<std::uint32_t>(*function), true, false});
}

std::uint32_t Conventions::pointer_node(std::size_t parameters) {
  const auto [entry, fresh] = pointers_.emplace(parameters, nodes_.size());
  if (fresh) nodes_.push_back({Convention{}});
  return entry->second;
}

// Applies `flow` to links until it changes nothing. Facts only grow, and each node has few.
template <class Flow>
void Conventions::settle(Flow flow) {
  std::vector<std::uint32_t> pending(nodes_.size());
  std::iota(pending.begin(), pending.end(), 0);
  std::vector<bool> waiting(nodes_.size(), true);
  for (std::size_t next = 0; next < pending.size(); ++next) {
    const std::uint32_t node = pending[next];
    waiting[node] = false;
    for (const std::uint32_t at : links_at_[node]) {
      const Link link = links_[at];
      if (!flow(link, nodes_[link.caller], nodes_[link.callee])) continue;
      for (const std::uint32_t end : {link.caller, link.callee}) {
        if (!waiting[end]) pending.push_back(end);
        waiting[end] = true;
      }
    }
  }
}

void Conventions::settle_exceptions() {
  settle([](Link link, Node& caller, Node& callee) {
    const bool down = include(callee.outside, caller.outside | (link.handled ? caller.inside : 0));
    const bool up = !link.handled && include(caller.thrown, callee.thrown);
    return down || up;
  });
  for (Node& node : nodes_) node.convention.raises = (node.thrown & node.outside) != 0;
  settle([&](Link link, Node& caller, Node& callee) {
    const bool up = link.tail && include(caller.convention.raises, callee.convention.raises);
    const bool pointer = link.caller >= program_.functions.size();
    const bool down = pointer && include(callee.convention.raises, caller.convention.raises);
    return up || down;
  });
}

// A tail call's results are its caller's, so they agree on the registers.
void Conventions::settle_results() {
  settle([](Link link, Node& caller, Node& callee) {
    return link.tail && include(caller.convention.returns, callee.convention.returns);
  });
  settle([](Link link, Node& caller, Node& callee) {
    if (!link.tail || !callee.convention.returns) return false;
    Passing& ours = caller.convention.results;
    Passing& theirs = callee.convention.results;
    if (ours == theirs && (ours == Passing::Words || std::ranges::equal(caller.results, callee.results))) return false;
    ours = theirs = Passing::Words;
    return true;
  });
}

}  // namespace talc::backend
