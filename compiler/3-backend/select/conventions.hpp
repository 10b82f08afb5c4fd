// How each function is called, decided for the whole program at once.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "compiler/calculi/ir/syntax.hpp"
#include "verifier/trusted/syntax/registers.hpp"

namespace talc::backend {

enum class Passing : std::uint8_t {
  Words,    // all in word registers, so that a type variable may stand for float
  Host,     // floats in float registers
  Private,  // the same, and () is not passed at all
};

// The register for each value, or None. A closure's arguments start at r2.
std::vector<tal::Reg> registers_for(std::span<const TypeId> types, Passing passing, unsigned first_word = 1);

struct Convention {
  Passing parameters = Passing::Words;
  Passing results = Passing::Words;
  bool returns = true;
  bool raises = false;
};

// A set of exn's constructors. The last bit stands for all from there on.
using Exceptions = std::uint64_t;
constexpr Exceptions exception_bit(std::uint64_t constructor) {
  return Exceptions{1} << std::min<std::uint64_t>(constructor, 63);
}
// What raising this atom may raise.
Exceptions exceptions_in(const ir::Program& program, const ir::Atom& exception);

class Conventions {
 public:
  explicit Conventions(const ir::Program& program);

  [[nodiscard]] std::optional<ir::FunctionId> function_named(const ir::Atom& atom) const;
  [[nodiscard]] Convention of(ir::FunctionId function) const { return nodes_[index(function)].convention; }
  // Of code that is reached through a pointer. A closure counts among its own code's parameters.
  [[nodiscard]] Convention of_pointer(std::size_t parameters, bool returns) const;
  // What a handler may catch while the function runs: one of its callers', and one of its own.
  [[nodiscard]] Exceptions caught_outside(ir::FunctionId function) const { return nodes_[index(function)].outside; }
  [[nodiscard]] Exceptions caught_inside(ir::FunctionId function) const { return nodes_[index(function)].inside; }

 private:
  // A function; or all code pointers of one arity, which instantiation may give one type.
  struct Node {
    Convention convention{Passing::Private, Passing::Private, false, false};
    std::span<const TypeId> results;
    bool may_return = true;  // by its type
    Exceptions inside = 0;
    Exceptions outside = 0;
    Exceptions thrown = 0;
  };
  struct Link {
    std::uint32_t caller;
    std::uint32_t callee;
    bool tail;
    bool handled;
  };
  static constexpr std::uint32_t no_node = 0xFFFFFFFF;

  void scan(ir::FunctionId id);
  void scan_call(std::uint32_t caller, const ir::Atoms& operands, bool tail, bool handled);
  void note_use(const ir::Atom& atom);
  std::uint32_t pointer_node(std::size_t parameters);
  template <class Flow>
  void settle(Flow flow);
  void settle_exceptions();
  void settle_results();

  const ir::Program& program_;
  std::vector<Node> nodes_;
  std::vector<Link> links_;
  std::vector<std::vector<std::uint32_t>> links_at_;  // by node
  std::vector<std::uint32_t> named_;                  // by variable
  std::map<std::size_t, std::uint32_t> pointers_;     // by arity
};

}  // namespace talc::backend
