// The names in scope at a point of a text.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "compiler/1-front/common/lexer.hpp"

namespace talc::front {

// The names' characters must outlive the scope.
template <class Meaning>
class Scope {
 public:
  void bind(std::string_view name, Meaning meaning) {
    meanings_[name].push_back(std::move(meaning));
    order_.push_back(name);
  }

  // Valid until the next change.
  [[nodiscard]] const Meaning* find(std::string_view name) const {
    const auto found = meanings_.find(name);
    return found == meanings_.end() || found->second.empty() ? nullptr : &found->second.back();
  }

  // Whether the token is this word, and no binding has taken the word for itself.
  [[nodiscard]] bool is_keyword(const Token& token, std::string_view word) const {
    return token.is(word) && find(word) == nullptr;
  }

  // Undoes the bindings made since `mark` was called.
  [[nodiscard]] std::size_t mark() const { return order_.size(); }
  void restore(std::size_t mark) {
    for (; order_.size() > mark; order_.pop_back()) meanings_[order_.back()].pop_back();
  }

  // Suggests the nearest name in scope, or among `others`.
  [[noreturn]] void reject_unknown(const Token& name, std::string_view what, std::string rule,
                                   std::span<const std::string_view> others = {}) const {
    std::vector<std::string> candidates(order_.rbegin(), order_.rend());
    // No term starts with these, so a name is never a slip for one.
    for (const std::string_view word : others) {
      if (word != "in" && word != "and") candidates.emplace_back(word);
    }
    const std::string guess = tal::nearest(name.text, candidates);
    throw tal::Rejected({name.span,
                         "unknown " + std::string(what) + " '" + name.text + "'" +
                             (guess.empty() ? "" : "; did you mean '" + guess + "'?"),
                         std::move(rule)});
  }

 private:
  std::unordered_map<std::string_view, std::vector<Meaning>> meanings_;
  std::vector<std::string_view> order_;
};

}  // namespace talc::front
