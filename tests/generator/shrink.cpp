#include <algorithm>
#include <optional>

#include "compiler/calculi/f/check.hpp"
#include "compiler/calculi/f/children.hpp"
#include "compiler/calculi/f/print.hpp"
#include "tests/generator/generator.hpp"
#include "tests/support/routes.hpp"

namespace tests {
namespace {

namespace f = talc::f;
using talc::TypeId;

// Works on the syntax tree, from the root down. A candidate need not be well typed: those that are not are dropped.
class Shrinker {
 public:
  Shrinker(const std::string& text, const std::function<bool(const std::string&)>& still_fails)
      : still_fails_(still_fails), best_(text) {
    program_ = read_checked(text);
  }

  std::string run() {
    for (std::size_t before = 0; before != best_.size();) {
      before = best_.size();
      simplify(program_.root);
    }
    drop_declarations();
    return best_;
  }

 private:
  // Declarations are not in the tree, but each has a line of its own.
  void drop_declarations() {
    for (std::size_t end = best_.size(); end > 1;) {
      const std::size_t start = best_.rfind('\n', end - 2) + 1;
      const std::string_view line = std::string_view(best_).substr(start, end - start);
      std::string rest = best_.substr(0, start) + best_.substr(end);
      if (line.starts_with("and ") && line.ends_with(" in\n")) rest.insert(start - 1, " in");
      if (line.starts_with("let data ") && !line.ends_with(" in\n")) rest.replace(start, 3, "let");
      if (reads_and_checks(rest) && still_fails_(rest)) best_ = std::move(rest);
      end = std::min(start, best_.size());
    }
  }

  static bool reads_and_checks(const std::string& text) {
    try {
      read_checked(text);
      return true;
    } catch (const tal::Rejected&) {
      return false;
    }
  }

  void simplify(f::TermId term) {
    while (replace_by_smaller(term)) {
    }
    std::vector<f::TermId> children = children_of(term);
    // A definition can go only once its uses have.
    std::ranges::reverse(children);
    for (const f::TermId child : children) simplify(child);
  }

  std::vector<f::TermId> children_of(f::TermId term) {
    std::vector<f::TermId> children;
    f::for_each_child(program_[term].form, [&](f::TermId child) { children.push_back(child); });
    return children;
  }

  bool replace_by_smaller(f::TermId term) {
    std::vector<f::Form> candidates;
    if (const std::optional<f::Form> plain = plainest(program_[term].type)) candidates.push_back(*plain);
    for (const f::TermId child : children_of(term)) {
      candidates.push_back(program_[child].form);
      for (const f::TermId below : children_of(child)) {
        if (program_[below].type == program_[term].type) candidates.push_back(program_[below].form);
      }
    }
    // Code that never runs needs no value.
    candidates.emplace_back(f::Abort{talc::Stop::Exit, program_[term].type, program_.add(f::IntLit{0})});
    return std::ranges::any_of(candidates, [&](const f::Form& form) { return keep_if_failing(term, form); });
  }

  std::optional<f::Form> plainest(TypeId type) {
    if (type == TypeId::Int) return f::IntLit{1};
    if (type == TypeId::Float) return f::FloatLit{1};
    if (type == TypeId::String) return f::StringLit{};
    if (type == TypeId::Unit) return f::Tuple{};
    if (program_.types.kind(type) != talc::Kind::Data) return std::nullopt;
    const std::vector<talc::Constructor>& constructors = program_.types.declaration(type).constructors;
    const auto constant =
        std::ranges::find_if(constructors, [](const talc::Constructor& c) { return c.fields.empty(); });
    if (constant == constructors.end()) return std::nullopt;
    return f::Construct{type, static_cast<std::uint32_t>(constant - constructors.begin())};
  }

  bool is_well_typed() {
    try {
      f::check(program_);
      return true;
    } catch (const f::TypeError&) {
      return false;
    }
  }

  bool keep_if_failing(f::TermId term, f::Form form) {
    std::swap(program_[term].form, form);
    if (is_well_typed()) {
      if (std::string text = f::print(program_); (!printed_ || text.size() < best_.size()) && still_fails_(text)) {
        best_ = std::move(text);
        return printed_ = true;
      }
    }
    std::swap(program_[term].form, form);
    f::check(program_);
    return false;
  }

  const std::function<bool(const std::string&)>& still_fails_;
  f::Program program_;
  std::string best_;
  bool printed_ = false;  // the original has another layout, so its size says nothing
};

}  // namespace

std::string shrink(const std::string& text, const std::function<bool(const std::string&)>& still_fails) {
  return Shrinker(text, still_fails).run();
}

}  // namespace tests
