#include "compiler/1-front/ml/typing/decisions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/coverage.hpp"

namespace talc::ml {
namespace {

using Test = DecisionNode::Test;

// A test that remains to be made: of a constructor, a literal, an array, a lazy value or alternatives.
struct Obligation {
  PlaceId place;
  const Pattern* pattern;
};

struct MatchRow {
  std::size_t clause = 0;
  std::vector<Obligation> obligations = {};
  std::vector<Capture> captures = {};
};
using Rows = std::vector<const MatchRow*>;

// What is known of a place on the way to a node.
struct Fact {
  const DecisionNode* node = nullptr;
  const Branch* branch = nullptr;  // null for "none of the branches"
};

struct OverBudget {};

std::span<Pattern* const> subpatterns(const Pattern& pattern) {
  if (const auto* construct = as<ConstructPattern>(pattern)) return construct->fields;
  if (const auto* array = as<ArrayPattern>(pattern)) return array->parts;
  if (const auto* lazy = as<LazyPattern>(pattern)) return {&lazy->inner, 1};
  if (const auto* convert = as<ConvertPattern>(pattern)) return {&convert->inner, 1};
  if (const auto* tag = as<TagPattern>(pattern); tag != nullptr && tag->argument != nullptr) return {&tag->argument, 1};
  return {};
}

class TreeBuilder {
 public:
  TreeBuilder(TypeGraph& types, const Clauses& clauses, Decision& out, std::size_t budget)
      : types_(types), clauses_(clauses), out_(out), budget_(budget) {}

  void run(std::size_t first, std::size_t end) {
    out_.places.emplace_back();
    Rows rows;
    for (std::size_t clause = first; clause < end; ++clause) {
      MatchRow& row = rows_.emplace_back(MatchRow{clause});
      add(row, PlaceId{}, *clauses_.list[clause].pattern);
      rows.push_back(&row);
    }
    out_.root = build(std::move(rows));
  }

  std::optional<std::string> missing;
  bool heeds_guards = true;

  bool lacks_present_tag(const DecisionNode& node) {
    return std::ranges::any_of(types_.head(node.type)->row->members,
                               [&](const Member& tag) { return tag.present && !has_tag(node, tag.name); });
  }

 private:
  PlaceId place(Place::Step step, PlaceId parent, std::size_t position, const Case& under = {}) {
    const auto fresh = static_cast<PlaceId>(out_.places.size());
    const auto [entry, added] = places_.try_emplace({parent, position, under}, fresh);
    if (added) out_.places.push_back({step, parent, static_cast<std::uint32_t>(position)});
    return entry->second;
  }

  // Takes apart at once whatever needs no test.
  void add(MatchRow& row, PlaceId at, const Pattern& written) {
    const Pattern& pattern = bare(written);
    if (const auto* bind = as<BindPattern>(pattern)) {
      row.captures.push_back({&pattern, at});
      if (bind->inner != nullptr) add(row, at, *bind->inner);
    } else if (const auto* tuple = as<TuplePattern>(pattern)) {
      shapes_.emplace(at, &pattern);
      for (std::size_t i = 0; i < tuple->parts.size(); ++i)
        add(row, place(Place::Step::Field, at, i), *tuple->parts[i]);
    } else if (const auto* record = as<RecordPattern>(pattern)) {
      shapes_.emplace(at, &pattern);
      for (const FieldPattern& field : record->fields) {
        out_.reads_mutable = out_.reads_mutable || field.label->writable;
        const PlaceId part = place(Place::Step::Field, at, field.label->position);
        out_.places[index(part)].field = &field;
        out_.places[index(part)].whole = pattern.type;
        add(row, part, *field.pattern);
      }
    } else if (as<AnyPattern>(pattern) == nullptr) {
      row.obligations.push_back({at, &pattern});
    }
  }

  MatchRow& without(const MatchRow& row, const Obligation& met) {
    spend(row.obligations.size() / 16);
    MatchRow& rest = rows_.emplace_back(row);
    rest.obligations.erase(rest.obligations.begin() + (&met - row.obligations.data()));
    return rest;
  }

  // Moves what has been added in the stead of an obligation to where that stood, so that tests go from left to right.
  static void keep_order(MatchRow& rest, const MatchRow& row, const Obligation& met) {
    std::rotate(rest.obligations.begin() + (&met - row.obligations.data()),
                rest.obligations.begin() + std::ssize(row.obligations) - 1, rest.obligations.end());
  }

  void spend(std::size_t amount) {
    if (amount > budget_) throw OverBudget();
    budget_ -= amount;
  }

  [[nodiscard]] bool within(PlaceId inner, PlaceId outer) const {
    while (inner != outer && out_.places[index(inner)].step == Place::Step::Field)
      inner = out_.places[index(inner)].parent;
    return inner == outer;
  }

  // Makes a row of each alternative that has a say about the place.
  void split(const MatchRow& row, PlaceId at, Rows& out) {
    for (const Obligation& obligation : row.obligations) {
      const auto* choice = as<OrPattern>(*obligation.pattern);
      if (choice == nullptr || !within(at, obligation.place)) continue;
      spend(1);
      for (const Pattern* alternative : {choice->left, choice->right}) {
        MatchRow& copy = without(row, obligation);
        add(copy, obligation.place, *alternative);
        keep_order(copy, row, obligation);
        split(copy, at, out);
      }
      return;
    }
    out.push_back(&row);
  }

  const DecisionNode* build(Rows rows) {
    spend(1);
    while (!rows.empty() && !rows[0]->obligations.empty()) {
      const Obligation next = rows[0]->obligations[0];
      Rows expanded;
      for (const MatchRow* row : rows) split(*row, next.place, expanded);
      if (as<OrPattern>(*next.pattern) == nullptr) return test(next, expanded);
      rows = std::move(expanded);
    }
    DecisionNode& node = out_.nodes.emplace_back();
    if (rows.empty()) {
      if (!missing) missing = example(PlaceId{}, false);
      return &node;
    }
    node = {Test::Succeed, {}, {}, nullptr, rows[0]->clause, rows[0]->captures};
    if (clauses_.list[node.clause].guard == nullptr || !heeds_guards) return &node;
    // A guard that fails rules out the clause's other alternatives too.
    std::erase_if(rows, [&](const MatchRow* row) { return row->clause == node.clause; });
    node.otherwise = build(std::move(rows));
    return &node;
  }

  static const Obligation* obligation_at(const MatchRow& row, PlaceId at) {
    const auto found = std::ranges::find(row.obligations, at, &Obligation::place);
    return found == row.obligations.end() ? nullptr : &*found;
  }

  // The branches that a pattern leads to, as a range of indices.
  using Targets = std::map<const Pattern*, std::pair<std::size_t, std::size_t>>;

  // Cuts overlapping ranges into disjoint intervals.
  static Targets interval_branches(DecisionNode& node, const std::vector<const Pattern*>& patterns) {
    std::set<std::int64_t> starts;
    for (const Pattern* pattern : patterns) {
      const auto& range = *as<LiteralPattern>(*pattern);
      starts.insert(range.literal.integer);
      if (range.literal.kind == Literal::Kind::Char) starts.insert(range.last + 1);
    }
    std::map<std::int64_t, Branch> intervals;
    for (const Pattern* pattern : patterns) {
      const auto& range = *as<LiteralPattern>(*pattern);
      for (auto start = starts.find(range.literal.integer); start != starts.end() && *start <= range.last; ++start) {
        const std::int64_t last = range.literal.kind == Literal::Kind::Char ? *std::next(start) - 1 : *start;
        intervals[*start] = {nullptr, &range.literal, *start, last};
      }
    }
    for (const auto& interval : intervals) node.branches.push_back(interval.second);
    Targets targets;
    for (const Pattern* pattern : patterns) {
      const auto& range = *as<LiteralPattern>(*pattern);
      const auto from = std::ranges::lower_bound(node.branches, range.literal.integer, {}, &Branch::first);
      const auto to = std::ranges::upper_bound(node.branches, range.last, {}, &Branch::first);
      targets[pattern] = {from - node.branches.begin(), to - node.branches.begin()};
    }
    return targets;
  }

  Targets distinct_branches(DecisionNode& node, const std::vector<const Pattern*>& patterns) {
    std::map<std::tuple<Case, std::size_t, double, std::string_view>, std::size_t> known;
    Targets targets;
    for (const Pattern* pattern : patterns) {
      const Case own = case_of(*pattern);
      const auto* literal = as<LiteralPattern>(*pattern);
      const std::size_t width = subpatterns(*pattern).size();
      Branch branch{own.first, literal != nullptr ? &literal->literal : nullptr};
      const auto [entry, added] = known.try_emplace({own, width, literal != nullptr ? literal->literal.real : 0,
                                                     literal != nullptr ? std::string_view(literal->literal.text) : ""},
                                                    node.branches.size());
      targets[pattern] = {entry->second, entry->second + 1};
      if (!added) node.branches[entry->second].patterns.push_back(pattern);
      if (!added) continue;
      branch.patterns = {pattern};
      branch.first = branch.last = static_cast<std::int64_t>(width);
      const Place::Step step = node.test == Test::Length ? Place::Step::Element : Place::Step::Given;
      for (std::size_t i = 0; i < width; ++i) branch.parts.push_back(place(step, node.place, i, own));
      node.branches.push_back(std::move(branch));
    }
    return targets;
  }

  static Test test_for(const Pattern& pattern) {
    if (as<ConstructPattern>(pattern) != nullptr) return Test::Constructor;
    if (as<TagPattern>(pattern) != nullptr) return Test::Tag;
    if (as<ConvertPattern>(pattern) != nullptr) return Test::Convert;
    if (as<ArrayPattern>(pattern) != nullptr) return Test::Length;
    if (as<LazyPattern>(pattern) != nullptr) return Test::Force;
    const Literal::Kind kind = as<LiteralPattern>(pattern)->literal.kind;
    return kind == Literal::Kind::Float || kind == Literal::Kind::String ? Test::Literal : Test::Integer;
  }

  static bool can_share(const Branch& one, const Branch& other) {
    const auto plain = [](const Branch& branch) {
      return branch.constructor == nullptr || !branch.constructor->general;
    };
    return plain(one) && plain(other);
  }

  static bool same_row(const MatchRow* one, const MatchRow* other) {
    const auto same = [](const auto& left, const auto& right) {
      return left.place == right.place && left.pattern == right.pattern;
    };
    return one->clause == other->clause && std::ranges::equal(one->obligations, other->obligations, same) &&
           std::ranges::equal(one->captures, other->captures, same);
  }

  bool exhaustive(const DecisionNode& node) {
    if (node.test == Test::Force || node.test == Test::Convert) return true;
    const Branch& one = node.branches[0];
    if (node.test == Test::Constructor) return node.branches.size() == one.constructor->owner->constructors.size();
    if (node.test == Test::Tag) return !other_case(types_, node);
    return node.test == Test::Integer && one.literal->kind == Literal::Kind::Char &&
           first_without_branch(node, 0) > 255;
  }

  const DecisionNode* test(const Obligation& subject, const Rows& rows) {
    DecisionNode& node = out_.nodes.emplace_back(DecisionNode{test_for(*subject.pattern), subject.place});
    node.type = subject.pattern->type;
    if (node.test == Test::Force || node.test == Test::Convert) node.forced = subpatterns(*subject.pattern)[0]->type;
    out_.forces = out_.forces || node.test == Test::Force;
    std::vector<const Pattern*> patterns;
    for (const MatchRow* row : rows) {
      if (const Obligation* obligation = obligation_at(*row, node.place)) patterns.push_back(obligation->pattern);
    }
    Targets targets =
        node.test == Test::Integer ? interval_branches(node, patterns) : distinct_branches(node, patterns);
    std::vector<Rows> taken(node.branches.size());
    Rows others;
    for (const MatchRow* row : rows) {
      const Obligation* obligation = obligation_at(*row, node.place);
      if (obligation == nullptr) {
        for (Rows& list : taken) list.push_back(row);
        others.push_back(row);
        continue;
      }
      const auto [from, to] = targets[obligation->pattern];
      MatchRow& rest = without(*row, *obligation);
      const std::span<Pattern* const> parts = subpatterns(*obligation->pattern);
      for (std::size_t i = 0; i < parts.size(); ++i) add(rest, node.branches[from].parts[i], *parts[i]);
      keep_order(rest, *row, *obligation);
      for (std::size_t i = from; i < to; ++i) taken[i].push_back(&rest);
    }
    // The other cases come first, since their examples are the simplest.
    facts_[node.place] = {&node, nullptr};
    if (!exhaustive(node)) {
      const bool unreachable = !missing && !other_case(types_, node);
      node.otherwise = build(std::move(others));
      if (unreachable) missing.reset();
    }
    for (std::size_t i = 0; i < taken.size(); ++i) {
      facts_[node.place] = {&node, &node.branches[i]};
      // Alternatives that leave the same rows lead to the same node, which keeps wide or-patterns small.
      constexpr std::size_t farthest = 8;
      for (std::size_t j = i; j-- > 0 && j + farthest >= i && node.branches[i].next == nullptr;) {
        if (can_share(node.branches[i], node.branches[j]) && std::ranges::equal(taken[i], taken[j], same_row))
          node.branches[i].next = node.branches[j].next;
      }
      if (node.branches[i].next == nullptr) node.branches[i].next = build(taken[i]);
    }
    facts_.erase(node.place);
    return &node;
  }

  // A pattern for the values that reach the node being built.
  std::string example(PlaceId at, bool nested) {
    if (const auto fact = facts_.find(at); fact != facts_.end()) return tested_example(fact->second, nested);
    const auto shape = shapes_.find(at);
    if (shape == shapes_.end()) return "_";
    std::vector<std::string> parts;
    if (const auto* tuple = as<TuplePattern>(*shape->second)) {
      for (std::size_t i = 0; i < tuple->parts.size(); ++i)
        parts.push_back(example(place(Place::Step::Field, at, i), false));
      return fmt::format("({})", fmt::join(parts, ", "));
    }
    const auto& labels = as<RecordPattern>(*shape->second)->fields[0].label->owner->labels;
    for (const LabelInfo* label : labels) {
      const std::string part = example(place(Place::Step::Field, at, label->position), false);
      if (part != "_") parts.push_back(fmt::format("{} = {}", label->name, part));
    }
    if (parts.empty()) return "_";
    return fmt::format("{{{}{}}}", fmt::join(parts, "; "), parts.size() < labels.size() ? "; _" : "");
  }

  std::string tested_example(const Fact& fact, bool nested) {
    const DecisionNode& node = *fact.node;
    if (node.test == Test::Constructor) return constructor_example(fact, nested);
    if (node.test == Test::Convert) return example(fact.branch->parts[0], nested);
    if (node.test == Test::Tag) {
      if (fact.branch == nullptr) return other_case(types_, node).value_or("_");
      std::string text = fmt::format("`{}", case_of(*fact.branch->patterns[0]).second);
      if (fact.branch->parts.empty()) return text;
      return fmt::format(fmt::runtime(nested ? "({} {})" : "{} {}"), text, example(fact.branch->parts[0], true));
    }
    if (node.test == Test::Force) {
      const std::string text = "lazy " + example(fact.branch->parts[0], true);
      return nested ? "(" + text + ")" : text;
    }
    if (node.test == Test::Length) {
      std::vector<std::string> parts(fact.branch != nullptr ? fact.branch->first : first_without_branch(node, 0), "_");
      for (std::size_t i = 0; fact.branch != nullptr && i < parts.size(); ++i)
        parts[i] = example(fact.branch->parts[i], false);
      return fmt::format("[|{}|]", fmt::join(parts, "; "));
    }
    const Literal::Kind kind = node.branches[0].literal->kind;
    if (node.test == Test::Integer) {
      if (fact.branch != nullptr) return show_integer(kind, fact.branch->first);
      const bool letter = kind == Literal::Kind::Char && first_without_branch(node, 'a') <= '~';
      return show_integer(kind, first_without_branch(node, letter ? 'a' : 0));
    }
    if (fact.branch == nullptr) return show_other_literal(node);
    const Literal& literal = *fact.branch->literal;
    return kind == Literal::Kind::String ? '"' + tal::printable(literal.text) + '"' : fmt::format("{:#}", literal.real);
  }

  std::string constructor_example(const Fact& fact, bool nested) {
    const std::vector<Branch>& branches = fact.node->branches;
    const ConstructorInfo* constructor = fact.branch != nullptr ? fact.branch->constructor : nullptr;
    for (const ConstructorInfo* other : branches[0].constructor->owner->constructors) {
      if (constructor == nullptr && std::ranges::find(branches, other, &Branch::constructor) == branches.end() &&
          may_have(types_, fact.node->type, *other))
        constructor = other;
    }
    if (constructor == nullptr) return "_";
    const bool cons = constructor->name == "::" && constructor->fields.size() == 2;
    std::vector<std::string> parts(constructor->fields.size(), "_");
    for (std::size_t i = 0; fact.branch != nullptr && i < parts.size(); ++i) {
      parts[i] = example(fact.branch->parts[i], parts.size() == 1 || (cons && i == 0));
    }
    if (parts.empty()) return std::string(constructor->name);
    const std::string text = cons                ? parts[0] + " :: " + parts[1]
                             : parts.size() == 1 ? fmt::format("{} {}", constructor->name, parts[0])
                                                 : fmt::format("{} ({})", constructor->name, fmt::join(parts, ", "));
    return nested ? "(" + text + ")" : text;
  }

  TypeGraph& types_;
  const Clauses& clauses_;
  Decision& out_;
  std::size_t budget_;
  std::deque<MatchRow> rows_;
  std::map<std::tuple<PlaceId, std::size_t, Case>, PlaceId> places_;
  std::map<PlaceId, const Pattern*> shapes_;
  std::map<PlaceId, Fact> facts_;
};

// A tree can be exponential in its clauses. Past a budget, each half of them gets a tree of its own.
// Gives an example of what the trees miss.
std::optional<std::string> build_trees(TypeGraph& types, Clauses& clauses, std::size_t first, std::size_t end,
                                       std::deque<Decision>& store) {
  const std::size_t count = end - first;
  Decision decision;
  TreeBuilder builder(types, clauses, decision, count == 1 ? 200'000 : 5'000 + 40 * count);
  try {
    builder.run(first, end);
  } catch (const OverBudget&) {
    if (count == 1) reject(clauses.list[first].pattern->span, "this pattern has too many alternatives", "Limit");
    build_trees(types, clauses, first, first + count / 2, store);
    return build_trees(types, clauses, first + count / 2, end, store);
  }
  clauses.trees.push_back(&store.emplace_back(std::move(decision)));
  return builder.missing;
}

bool needs_no_tree(const Clause& clause) {
  const Pattern& pattern = bare(*clause.pattern);
  const auto* tuple = as<TuplePattern>(pattern);
  return clause.guard == nullptr && (as_variable(pattern) != nullptr || as<AnyPattern>(pattern) != nullptr ||
                                     (tuple != nullptr && tuple->parts.empty()));
}

}  // namespace

std::vector<Ty*> rows_to_close(TypeGraph& types, const Clauses& clauses) {
  Decision decision;
  TreeBuilder builder(types, clauses, decision, 200'000 + 40 * clauses.list.size());
  builder.heeds_guards = false;
  try {
    builder.run(0, clauses.list.size());
  } catch (const OverBudget&) {
    return {};
  }
  // Whether some value reaches no case, even if every variant type that is tested were closed.
  std::map<const DecisionNode*, bool> known;
  const auto fails = [&](const auto& self, const DecisionNode* node) -> bool {
    if (node == nullptr || node->test == Test::Fail) return node != nullptr;
    if (const auto found = known.find(node); found != known.end()) return found->second;
    const bool partial = node->test != Test::Tag || builder.lacks_present_tag(*node);
    return known[node] = (partial && self(self, node->otherwise)) ||
                         std::ranges::any_of(node->branches, [&](const Branch& one) { return self(self, one.next); });
  };
  std::vector<Ty*> rows;
  std::set<const DecisionNode*> seen;
  for (std::vector pending{decision.root}; !pending.empty();) {
    const DecisionNode* node = pending.back();
    pending.pop_back();
    if (!seen.insert(node).second) continue;
    for (const Branch& branch : node->branches) pending.push_back(branch.next);
    if (node->otherwise != nullptr && node->test != Test::Tag) pending.push_back(node->otherwise);
    if (node->test == Test::Tag && fails(fails, node->otherwise)) rows.push_back(node->type);
  }
  return rows;
}

void decide(TypeGraph& types, Clauses& clauses, std::optional<Span> whole, std::deque<Decision>& store,
            std::vector<tal::Diagnostic>& warnings) {
  if (clauses.list.size() == 1 && needs_no_tree(clauses.list[0])) return;
  const std::optional<std::string> missing = build_trees(types, clauses, 0, clauses.list.size(), store);
  clauses.pure = !missing && std::ranges::none_of(clauses.trees, &Decision::forces);
  if (missing && whole && clauses.trees.size() == 1) {
    std::string message = "this match is not exhaustive: it has no case for " + *missing;
    warnings.push_back({*whole, std::move(message), "Exhaustive", {}, {}, {}, true});
    if (std::ranges::any_of(clauses.list, [](const Clause& clause) { return clause.guard != nullptr; })) {
      warnings.back().notes.emplace_back("a case with a guard does not count, since the guard may fail");
    }
  }
  std::vector<bool> used(clauses.list.size());
  for (const Decision* tree : clauses.trees) {
    for (const DecisionNode& node : tree->nodes) {
      if (node.test == Test::Succeed) used[node.clause] = true;
    }
  }
  for (std::size_t i = 0; i < used.size(); ++i) {
    if (!used[i] && (clauses.list[i].body == nullptr || as<Refuted>(*clauses.list[i].body) == nullptr))
      warnings.push_back({clauses.list[i].pattern->span, "this case can never match", "Unused", {}, {}, {}, true});
  }
}

}  // namespace talc::ml
