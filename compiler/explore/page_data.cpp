#include "compiler/explore/page_data.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>
#include <utility>

namespace talc::explore {
namespace {

constexpr std::size_t longest_line = 400;

// Texts and lists recur at every step, so each is written once and known by its place in a table.
class Pool {
 public:
  std::size_t text(const std::string& text) { return find(texts_, text); }
  std::size_t list(const std::vector<std::size_t>& items) { return find(lists_, items); }
  template <class Items, class Add>
  std::size_t list(const Items& items, Add add) {
    std::vector<std::size_t> ids;
    ids.reserve(items.size());
    for (const auto& item : items) ids.push_back(add(item));
    return list(ids);
  }
  std::size_t texts(const std::vector<std::string>& texts) {
    return list(texts, [&](const std::string& each) { return text(each); });
  }

  Json table = Json::array();

 private:
  template <class Map>
  std::size_t find(Map& known, const typename Map::key_type& key) {
    const auto [entry, fresh] = known.try_emplace(key, table.size());
    if (fresh) table.push_back(key);
    return entry->second;
  }

  std::unordered_map<std::string, std::size_t> texts_;
  std::map<std::vector<std::size_t>, std::size_t> lists_;
};

class TranslationWriter {
 public:
  Json write(const Translation& translation) {
    Json json{{"blocks", Json::array()},
              {"nodes", Json::array()},
              {"states", Json::array()},
              {"starts", translation.block_starts},
              {"types", translation.types},
              {"ending", translation.recording.ending},
              {"stuck", translation.recording.stuck}};
    for (const Listing& each : translation.listings) {
      json["listings"][each.stage] = listing(each);
      for (const driver::Fold& fold : each.folds)
        json["folds"][each.stage].push_back({fold.first, fold.count, fold.summary});
    }
    for (const tal::BlockDerivation& each : translation.derivation.blocks) json["blocks"].push_back(block(each));
    for (const Node& each : translation.graph) json["nodes"].push_back(node(each));
    for (const Recording::State& each : translation.recording.states) json["states"].push_back(state(each));
    json["pool"] = std::move(pool_.table);
    return json;
  }

 private:
  Json listing(const Listing& listing) {
    std::vector<std::int64_t> numbers;
    for (const Line& line : listing.lines) {
      const std::string text =
          line.text.size() > longest_line
              ? line.text.substr(0, line.text.rfind(' ', longest_line)).substr(0, longest_line) + " …"
              : line.text;
      numbers.insert(numbers.end(), {static_cast<std::int64_t>(pool_.text(text)), line.span.begin, line.span.end,
                                     line.instruction ? std::int64_t{*line.instruction} : -1});
    }
    return numbers;
  }

  std::size_t judgments(const std::vector<tal::Judgment>& judgments) {
    return pool_.list(judgments, [&](const tal::Judgment& judgment) {
      return pool_.texts(
          {std::string(tal::premises()[index(judgment.premise)].rule), judgment.text, judgment.holds ? "" : "fails"});
    });
  }

  std::size_t context(const std::optional<tal::Context>& context) {
    if (!context) return pool_.list({});
    const std::size_t registers = pool_.list(context->registers, [&](const auto& entry) {
      return pool_.texts({entry.first, entry.second});
    });
    return pool_.list({pool_.text(std::to_string(context->variables)), registers, pool_.texts(context->facts)});
  }

  Json block(const tal::BlockDerivation& block) {
    std::vector<std::size_t> steps;
    for (const tal::Step& step : block.steps) {
      steps.push_back(
          pool_.list({pool_.text(step.rule), context(step.before), judgments(step.premises), context(step.after)}));
    }
    return {{"name", block.name},
            {"type", block.type},
            {"variables", block.variables},
            {"steps", steps},
            {"premises", judgments(block.premises)},
            {"holds", block.holds}};
  }

  static Json node(const Node& node) {
    Json edges = Json::array();
    for (const Edge edge : node.edges) edges.push_back({edge.to, edge.kind});
    return {node.title, node.block, node.first, node.count, std::move(edges)};
  }

  std::size_t value(const std::string& name, const machine::Snapshot::Value& value) {
    return pool_.texts({name, value.text, value.points_to ? std::to_string(tal::index(*value.points_to)) : ""});
  }

  std::size_t cell(const machine::Snapshot::Cell& cell) {
    const std::size_t words =
        pool_.list(cell.words, [&](const machine::Snapshot::Value& word) { return value("", word); });
    return pool_.list({pool_.text(std::to_string(tal::index(cell.address))), pool_.text(cell.label), words});
  }

  Json state(const Recording::State& state) {
    const machine::Snapshot& shot = state.snapshot;
    return {
        shot.block,
        shot.instruction,
        shot.depth,
        pool_.texts(shot.callers),
        pool_.texts(shot.variables),
        pool_.list(shot.registers, [&](const machine::Snapshot::Register& reg) { return value(reg.name, reg.value); }),
        pool_.list(shot.heap, [&](const machine::Snapshot::Cell& each) { return cell(each); }),
        pool_.text(printable_lines(state.printed))};
  }

  Pool pool_;
};

// Every span that lies in the user's own files, once.
std::set<std::pair<std::uint32_t, std::uint32_t>> spans_of(const Exploration& exploration, std::uint32_t end) {
  std::set<std::pair<std::uint32_t, std::uint32_t>> spans;
  const auto add = [&](tal::Span span) {
    if (span.begin != 0 && span.begin < span.end && span.end <= end) spans.emplace(span.begin, span.end);
  };
  std::ranges::for_each(exploration.expressions, add);
  for (const Exploration::Term& term : exploration.terms) add(term.span);
  for (const tal::Finding& error : exploration.errors) add(error.diagnostic.span);
  for (const Translation& translation : exploration.translations) {
    for (const Listing& listing : translation.listings) {
      for (const Line& line : listing.lines) add(line.span);
    }
  }
  return spans;
}

// Each line is cut wherever a span starts or ends, so the script never has to count bytes.
void add_source_lines(Json& lines, const tal::Source& file, const std::set<std::uint32_t>& cuts) {
  const std::string_view text = file.text;
  std::uint32_t number = 0;
  for (std::size_t begin = 0; begin < text.size();) {
    const std::size_t end = std::min(text.size(), text.find('\n', begin));
    Json line{++number, file.base + begin, file.base + end, Json::array()};
    while (begin < end) {
      const auto cut = cuts.upper_bound(file.span(begin, begin).begin);
      const std::size_t next = cut == cuts.end() ? end : std::min<std::size_t>(end, *cut - file.base);
      std::string piece;
      for (const char c : text.substr(begin, next - begin)) piece.append(c == '\t' ? 4 : 1, c == '\t' ? ' ' : c);
      line[3].push_back({file.base + std::exchange(begin, next), tal::printable(piece)});
    }
    lines.push_back(std::move(line));
    ++begin;
  }
}

Json finding_json(const tal::Finding& finding, const driver::Compilation& compilation) {
  const tal::Span span = finding.diagnostic.span;
  return {{"message", tal::printable(finding.diagnostic.message)},
          {"rule", finding.diagnostic.rule},
          {"line", compilation.sources.locate(span.begin).line},
          {"span", {span.begin, span.end}},
          {"report", render(compilation.sources, compilation.name, finding)}};
}

Json term_json(const Exploration::Term& term) {
  Json premises = Json::array();
  for (const f::Step::Premise& premise : term.step.premises) {
    premises.push_back({{"judgment", premise.judgment},
                        {"holds", premise.holds},
                        {"remark", premise.remark},
                        {"step", premise.step ? Json(*premise.step) : Json()}});
  }
  return {{"rule", term.step.rule},         {"span", {term.span.begin, term.span.end}},
          {"delta", term.step.delta},       {"gamma", term.step.gamma},
          {"term", term.step.term},         {"type", term.step.type},
          {"typeNumber", term.type},        {"holds", term.step.holds},
          {"premises", std::move(premises)}};
}

}  // namespace

Json program_json(const Exploration& exploration, const driver::Compilation& compilation) {
  const tal::Source& last = *compilation.files.back();
  const auto spans = spans_of(exploration, last.span(0, last.text.size()).end);
  std::set<std::uint32_t> cuts;
  for (const auto& [begin, end] : spans) cuts.insert({begin, end});

  Json json{{"name", tal::printable(compilation.name)},
            {"spans", spans},
            {"source", Json::array()},
            {"errors", Json::array()},
            {"warnings", Json::array()},
            {"terms", Json::array()},
            {"types", Json::array()},
            {"signature", exploration.signature},
            {"opening", exploration.opening},
            {"translations", Json::array()}};
  for (const tal::Source* file : compilation.files) {
    if (compilation.files.size() > 1)
      json["source"].push_back({0, 0, 0, Json::array({Json::array({0, "── " + tal::printable(file->path)})})});
    add_source_lines(json["source"], *file, cuts);
  }
  for (const tal::Finding& error : exploration.errors) json["errors"].push_back(finding_json(error, compilation));
  for (const tal::Diagnostic& warning : compilation.warnings)
    json["warnings"].push_back(finding_json({warning}, compilation));
  for (const Exploration::Term& term : exploration.terms) json["terms"].push_back(term_json(term));
  for (const auto& [span, type] : compilation.typings.terms)
    json["types"].push_back({{"span", {span.begin, span.end}}, {"type", type}});
  for (const Translation& translation : exploration.translations) {
    Json stages = Json::array();
    for (const Listing& listing : translation.listings) stages.push_back(listing.stage);
    json["translations"].push_back({{"title", translation.title}, {"stages", stages}, {"note", translation.note}});
  }
  return json;
}

Json translation_json(const Translation& translation) { return TranslationWriter().write(translation); }

std::string printable_lines(std::string_view text) {
  std::string out;
  for (std::size_t end = 0; (end = text.find('\n')) != std::string_view::npos; text.remove_prefix(end + 1)) {
    out += tal::printable(text.substr(0, end)) + "\n";
  }
  return out + tal::printable(text);
}

}  // namespace talc::explore
