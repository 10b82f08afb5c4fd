#include "compiler/2-passes/optimise/scalars/switches.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"

namespace talc::optimise {
namespace {

constexpr std::size_t most_cases_compared = 16;

class SwitchLaws {
 public:
  SwitchLaws(Program& program, const Facts& facts, Terminator& terminator)
      : program_(program),
        facts_(facts),
        terminator_(terminator),
        cases_(as<Switch>(terminator)->cases),
        edges_(terminator.edges),
        subject_(terminator.arguments[0]),
        type_(program.type_of(subject_)) {}

  bool step() {
    if (const Atom value = facts_.value(program_, subject_); is_constant(value))
      return take(edge_for(value.bits), value);
    if (cases_.empty()) return take(0, subject_);
    return (type_ == TypeId::Int ? on_integer() : on_data()) || edges_agree() || widen_fallback();
  }

 private:
  [[nodiscard]] bool has_fallback() const { return edges_.size() > cases_.size(); }
  [[nodiscard]] std::size_t edge_for(std::int64_t value) const {
    return index(std::ranges::find(cases_, value) - cases_.begin());
  }

  bool take(std::size_t number, const Atom& narrowed) {
    Edge edge = std::move(edges_[number]);
    std::replace_if(edge.arguments.begin(), edge.arguments.end(), is_narrowed, narrowed);
    terminator_ = jump(edge.target, std::move(edge.arguments), terminator_.span);
    return true;
  }

  // Without a fallback, a Switch must go on covering every constructor.
  template <class Impossible>
  bool drop_cases(const Impossible& impossible) {
    if (!has_fallback() || cases_.size() > most_cases_compared) return false;
    const auto found = std::ranges::find_if(cases_, impossible);
    if (found == cases_.end()) return false;
    edges_.erase(edges_.begin() + (found - cases_.begin()));
    cases_.erase(found);
    return true;
  }

  bool on_integer() {
    const Declaration* sum = facts_.definition(subject_);
    if (prim_of(sum) == Prim::Add && is_constant(sum->arguments[1])) {
      for (std::int64_t& value : cases_) value = *fold(Prim::Sub, std::array{value, sum->arguments[1].bits});
      terminator_.arguments[0] = sum->arguments[0];
      return true;
    }
    return drop_cases([&](std::int64_t value) { return (facts_.compare(subject_, Atom::integer(value)) & same) == 0; });
  }

  bool on_data() {
    if (program_.types.kind(type_) == Kind::Variant) return take(edge_for(program_.types[type_].count), subject_);
    const Facts::Branch earlier = facts_.branch_on(subject_);
    if (earlier.terminator == nullptr) return name_last_case();
    if (earlier.is_fallback()) {
      const auto ruled_out = [&](std::int64_t value) { return std::ranges::count(earlier.cases(), value) != 0; };
      return (earlier.cases().size() <= most_cases_compared && drop_cases(ruled_out)) || name_last_case();
    }
    const std::size_t edge = edge_for(earlier.cases()[earlier.edge]);
    return take(edge, std::ranges::any_of(edges_[edge].arguments, is_narrowed) ? narrowed_by(earlier) : subject_);
  }

  Atom narrowed_by(const Facts::Branch& branch) {
    const TypeId variant = program_.types.variant(type_, static_cast<std::uint32_t>(branch.cases()[branch.edge]));
    Atoms& arguments = branch.terminator->edges[branch.edge].arguments;
    Vars& parameters = branch.target->parameters;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      if (is_narrowed(arguments[i]) && program_[parameters[i]].type == variant) return Atom::of(parameters[i]);
    }
    arguments.push_back({Atom::Form::Narrowed});
    parameters.push_back(program_.variable(program_[subject_.var()].name, variant));
    return Atom::of(parameters.back());
  }

  // A fallback that stands for one constructor says less than a case for it.
  bool name_last_case() {
    const auto count = static_cast<std::int64_t>(program_.types.declaration(type_).constructors.size());
    if (!has_fallback() || type_ == TypeId::Exn || index(count) > edges_.size()) return false;
    if (index(count) == cases_.size()) {
      edges_.pop_back();
    } else {
      cases_.push_back(count * (count - 1) / 2 - std::accumulate(cases_.begin(), cases_.end(), std::int64_t{0}));
    }
    return true;
  }

  // Cases that all do what the last edge does become the fallback.
  bool widen_fallback() {
    const Edge last = edges_.back();
    const auto is_like_last = [&](const Edge& edge) {
      return edge.target == last.target && edge.arguments == last.arguments;
    };
    if (std::ranges::any_of(last.arguments, is_narrowed) || std::ranges::count_if(edges_, is_like_last) < 2)
      return false;
    std::vector<std::int64_t> cases;
    for (std::size_t i = 0; i < cases_.size(); ++i) {
      if (!is_like_last(edges_[i])) cases.push_back(cases_[i]);
    }
    cases_ = std::move(cases);
    std::erase_if(edges_, is_like_last);
    edges_.push_back(last);
    return true;
  }

  // Whether the argument, on this edge, is the subject by another name.
  [[nodiscard]] bool is_subject(std::size_t edge, const Atom& argument) const {
    return argument == subject_ || (edge < cases_.size() && argument == Atom::constant(type_, cases_[edge]));
  }

  bool edges_agree() {
    if (std::ranges::any_of(edges_, [&](const Edge& edge) { return edge.target != edges_[0].target; })) return false;
    Atoms arguments = edges_[0].arguments;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      bool all_equal = !is_narrowed(arguments[i]);
      bool all_subject = true;
      for (std::size_t edge = 0; edge < edges_.size(); ++edge) {
        all_equal = all_equal && edges_[edge].arguments[i] == arguments[i];
        all_subject = all_subject && is_subject(edge, edges_[edge].arguments[i]);
      }
      if (!all_equal && !all_subject) return false;
      if (!all_equal) arguments[i] = subject_;
    }
    terminator_ = jump(edges_[0].target, std::move(arguments), terminator_.span);
    return true;
  }

  Program& program_;
  const Facts& facts_;
  Terminator& terminator_;
  std::vector<std::int64_t>& cases_;
  std::vector<Edge>& edges_;
  Atom subject_;
  TypeId type_;
};

}  // namespace

bool simplify_switch(Program& program, const Facts& facts, Terminator& terminator) {
  bool changed = false;
  while (is<Switch>(terminator) && SwitchLaws(program, facts, terminator).step()) changed = true;
  return changed;
}

}  // namespace talc::optimise
