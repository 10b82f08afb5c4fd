// Selection of switches: jump tables where cases are many and dense, and a search by comparisons elsewhere.
#include <algorithm>
#include <unordered_map>

#include "compiler/3-backend/select/selector.hpp"

namespace talc::backend {
namespace {

constexpr std::size_t min_table_cases = 5;
constexpr std::size_t max_table_entries_per_case = 8;
constexpr std::size_t max_chain = 3;

template <class Run>
bool suits_table(std::span<const Run> runs) {
  const std::uint64_t width = static_cast<std::uint64_t>(runs.back().high) - static_cast<std::uint64_t>(runs[0].low);
  return runs.size() >= min_table_cases &&
         width < std::min<std::size_t>(max_table_entries_per_case * runs.size(), tal::small_limit / 2);
}

}  // namespace

// An edge to a new block, which `select` fills.
template <class Select>
Edge Selector::edge_into(Select select) {
  const BlockId outer = current_;
  const BlockId inner = current_ = informed_block();
  select();
  current_ = outer;
  return {inner};
}

void Selector::lower(const ir::Switch& choice, const ir::Terminator& end) {
  const TypeId type = program_.type_of(end.arguments[0]);
  if (end.edges.empty()) {
    // The subject's type has no values.
    function_[current_].doomed = true;
    end_block(Op::Uncaught, {symbols_.exception(Fault::Division).passed_in(tal::r1)}, {});
  } else if (end.edges.size() == 1 && (type == TypeId::Int || type == TypeId::Bool)) {
    end_block(Op::Jump, {}, {edge_for(end.edges[0])});
  } else if (type == TypeId::Bool) {
    const Test test = test_of(value(end.arguments[0]));
    const tal::Condition first = choice.cases[0] == 1 ? test.condition : negate(test.condition);
    Edge taken = edge_for(end.edges[0]);
    end_block({first, test.left, test.right}, std::move(taken), edge_for(end.edges[1]));
  } else if (type == TypeId::Int) {
    switch_on_int(choice, end);
  } else {
    switch_on_data(choice, end);
  }
}

void Selector::switch_on_int(const ir::Switch& choice, const ir::Terminator& end) {
  const Value subject = in_register(end.arguments[0]);
  std::vector<Run> cases;
  for (std::size_t i = 0; i < choice.cases.size(); ++i) {
    cases.push_back({choice.cases[i], choice.cases[i], edge_for(end.edges[i])});
  }
  const Edge fallback = edge_for(end.edges.back());
  if (cases.size() == 1) {
    end_block(compare(tal::Condition::Equal, subject, Value::integer(cases[0].low)), cases[0].edge, fallback);
    return;
  }
  std::ranges::sort(cases, {}, &Run::low);
  search_cases(subject, cases, fallback);
}

void Selector::search_cases(Value subject, std::span<const Run> cases, const Edge& fallback) {
  const auto search = [&](std::span<const Run> part) {
    return part.empty() ? fallback : edge_into([&] { search_cases(subject, part, fallback); });
  };
  if (cases.size() <= max_chain) {
    end_block({tal::Condition::Equal, subject, Value::integer(cases[0].low)}, cases[0].edge, search(cases.subspan(1)));
    return;
  }
  if (!suits_table(cases)) {
    const std::size_t middle = cases.size() / 2;
    Edge lower = search(cases.first(middle));
    end_block({tal::Condition::Less, subject, Value::integer(cases[middle].low)}, std::move(lower),
              search(cases.subspan(middle)));
    return;
  }

  // The checker learns a range from an unsigned comparison, so the table starts at 0.
  const std::int64_t first = cases[0].low >= 0 && cases[0].low <= 2 ? 0 : cases[0].low;
  Value offset = subject;
  if (first != 0) {
    offset = fresh(TypeId::Int);
    emit(Op::Arith, {subject, Value::integer(first)}, offset).arith = tal::ArithOp::Sub;
  }
  std::vector<Run> runs;
  for (const Run& one : cases) {
    const std::int64_t next = runs.empty() ? 0 : runs.back().high + 1;
    const std::int64_t at = one.low - first;
    if (next < at) runs.push_back({next, at - 1, fallback});
    runs.push_back({at, at, one.edge});
  }
  end_block({tal::Condition::Below, offset, Value::integer(runs.back().high + 1)},
            edge_into([&] { jump_table(offset, runs); }), fallback);
}

void Selector::switch_on_data(const ir::Switch& choice, const ir::Terminator& end) {
  const TypeId type = program_.types.widen(program_.type_of(end.arguments[0]));
  Value subject = value(end.arguments[0]);
  if (subject.is_temp() && function_[subject.temp].type == type) {
    emit(Op::Widen, {subject});
  } else {
    subject = converted(Op::Cast, subject, type);
  }

  const Numbering& numbering = types_.numbering(type);
  std::vector<Run> cases;
  for (std::size_t i = 0; i < choice.cases.size(); ++i) {
    const std::int64_t number = numbering.numbers[choice.cases[i]];
    cases.push_back({number, number, edge_for(end.edges[i], subject)});
  }
  std::ranges::sort(cases, {}, &Run::low);
  std::vector<Run> runs;
  const auto next = [&] { return runs.empty() ? 0 : runs.back().high + 1; };
  const auto extend = [&](std::int64_t high, const Edge& edge) {
    if (runs.empty() || runs.back().edge != edge) runs.push_back({next(), high, edge});
    runs.back().high = high;
  };
  for (const Run& one : cases) {
    if (next() < one.low) extend(one.low - 1, edge_for(end.edges.back()));
    extend(one.low, one.edge);
  }
  const std::int64_t count = std::ssize(numbering.numbers);
  if (next() < count) extend(count - 1, edge_for(end.edges.back()));
  search_constructors(subject, runs, numbering.constants);
}

// The checker knows the subject to be one of exactly these constructors.
void Selector::search_constructors(Value subject, std::span<const Run> runs, std::int64_t constants) {
  if (runs.size() == 1) return end_block(Op::Jump, {}, {runs[0].edge});
  const auto search = [&](std::span<const Run> part) {
    return part.size() == 1 ? part[0].edge : edge_into([&] { search_constructors(subject, part, constants); });
  };
  const bool by_tag = runs[0].low >= constants;
  const Value tested = by_tag ? Value::field(subject.temp, 0) : subject;
  // The later constructors come first in the code: they have the payloads, and so the work.
  const auto split = [&](std::span<const Run> below, std::span<const Run> above) {
    const bool single = below[0].low == below.back().high;
    const Test test = single ? Test{tal::Condition::NotEqual, tested, Value::integer(below[0].low)}
                             : Test{tal::Condition::AboveEqual, tested, Value::integer(above[0].low)};
    Edge upper = search(above);
    end_block(test, std::move(upper), search(below));
  };

  const bool mixed = !by_tag && runs.back().high >= constants;
  if (mixed && (runs.back().low > constants || runs.size() > max_chain)) {
    std::vector<Run> below;
    std::vector<Run> above;
    for (const Run& run : runs) {
      if (run.low < constants) below.push_back({run.low, std::min(run.high, constants - 1), run.edge});
      if (run.high >= constants) above.push_back({std::max(run.low, constants), run.high, run.edge});
    }
    split(below, above);
  } else if (runs.size() == 3 && runs[0].edge == runs[2].edge && runs[1].low == runs[1].high) {
    end_block({tal::Condition::Equal, tested, Value::integer(runs[1].low)}, runs[1].edge, runs[0].edge);
  } else if (suits_table(runs)) {
    jump_table(tested, runs);
  } else {
    split(runs.first(runs.size() / 2), runs.subspan(runs.size() / 2));
  }
}

void Selector::jump_table(Value subject, std::span<const Run> runs) {
  std::vector<Edge> edges;
  std::vector<std::uint32_t>& table = function_[current_].table;
  std::unordered_map<BlockId, std::size_t> latest;
  for (const Run& run : runs) {
    const auto [entry, is_new] = latest.emplace(run.edge.target, edges.size());
    if (is_new || edges[entry->second] != run.edge) {
      entry->second = edges.size();
      edges.push_back(run.edge);
    }
    table.insert(table.end(), run.high - run.low + 1, static_cast<std::uint32_t>(entry->second));
  }
  end_block(Op::Switch, {subject, Value::integer(runs[0].low)}, std::move(edges));
}

}  // namespace talc::backend
