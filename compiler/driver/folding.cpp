#include "compiler/driver/folding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "compiler/calculi/core/positions.hpp"

namespace talc::driver {
namespace {

// A shorter run is no longer than its summary, give or take.
constexpr std::size_t shortest_fold = 3;

std::vector<std::string_view> words_of(std::string_view text) {
  const auto in_word = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '\'' || c >= 0xC3; };
  std::vector<std::string_view> words;
  for (const auto* at = text.begin(); (at = std::find_if(at, text.end(), in_word)) != text.end();) {
    const auto* const end = std::find_if_not(at, text.end(), in_word);
    words.emplace_back(std::exchange(at, end), end);
  }
  return words;
}

// What a line that is not indented defines, in any of the stages' notations.
std::string_view defined_by(std::string_view text) {
  constexpr std::array keywords{"let", "rec", "and", "code", "type", "data", "static", "import", "exception"};
  if (text.starts_with(' ') || text.starts_with('@')) return "";
  for (const std::string_view word : words_of(text.substr(0, text.find_first_of("(:=[")))) {
    if (std::ranges::find(keywords, word) == keywords.end()) return word;
  }
  return "";
}

std::string summary_of(std::span<const Line> run) {
  constexpr std::size_t most_names = 6;
  std::vector<std::string_view> names;
  for (const Line& line : run) {
    const std::string_view name = line.span.begin == 0 ? "" : defined_by(line.text);
    if (name.size() > 1 && names.size() <= most_names) names.push_back(names.size() < most_names ? name : "…");
  }
  const std::string& first = run.front().text;
  return fmt::format("{}… {} lines of support code{}{}", first.substr(0, first.find_first_not_of(' ')), run.size(),
                     names.empty() ? "" : ": ", fmt::join(names, ", "));
}

// A line without a span, such as a label, goes with the next line that has one.
std::vector<Fold> support_runs(std::span<const Line> lines, std::size_t start, const tal::SourceMap& sources) {
  std::vector<Fold> folds;
  std::optional<std::size_t> first;
  std::size_t end = start;
  const auto close = [&] {
    if (first && end - *first >= shortest_fold)
      folds.push_back({*first, end - *first, summary_of(lines.subspan(*first, end - *first))});
    first.reset();
  };
  for (std::size_t i = start; i < lines.size(); ++i) {
    if (lines[i].span.begin == 0) continue;
    if (!is_support(sources, lines[i].span)) {
      close();
    } else if (!first) {
      first = lines[end].text.empty() ? end + 1 : end;
    }
    end = i + 1;
  }
  close();
  return folds;
}

// A declaration stays if a line that stays has its name, or one of its constructors.
std::vector<Fold> unused_declarations(std::span<const Line> lines, std::size_t count, std::span<const Fold> folds) {
  std::unordered_set<std::string_view> mentioned{"", "option", "quiet", "export"};
  const auto keep = [&](const Line& line) {
    for (const std::string_view word : words_of(line.text)) mentioned.insert(word);
  };
  std::size_t next = count;
  for (const Fold& fold : folds) {
    std::ranges::for_each(lines.subspan(next, fold.first - next), keep);
    next = fold.first + fold.count;
  }
  std::ranges::for_each(lines.subspan(next), keep);

  std::vector<Fold> unused;
  for (std::size_t i = count; i-- > 0;) {
    const std::string& text = lines[i].text;
    const auto is_used_constructor = [&](std::string_view word) {
      return std::isupper(static_cast<unsigned char>(word[0])) != 0 && mentioned.contains(word);
    };
    const bool leads_nowhere = text.empty() && !unused.empty() && unused.back().first == i + 1;
    if (!leads_nowhere &&
        (mentioned.contains(defined_by(text)) || std::ranges::any_of(words_of(text), is_used_constructor))) {
      keep(lines[i]);
    } else {
      unused.push_back({i, 1});
    }
  }
  std::ranges::reverse(unused);
  return unused;
}

}  // namespace

std::vector<Fold> find_folds(std::span<const Line> lines, const tal::SourceMap& sources) {
  const auto code = std::ranges::find_if(lines, [](const Line& line) { return line.span.begin != 0; });
  const auto declarations = static_cast<std::size_t>(code - lines.begin());
  const std::vector<Fold> runs = support_runs(lines, declarations, sources);
  if (runs.empty()) return {};
  std::vector<Fold> folds = unused_declarations(lines, declarations, runs);
  folds.insert(folds.end(), runs.begin(), runs.end());
  return folds;
}

std::string text_of(std::span<const Line> lines, std::span<const Fold> folds) {
  std::string text;
  for (std::size_t i = 0; i < lines.size();) {
    if (folds.empty() || folds.front().first != i) {
      if (!text.empty() || !lines[i].text.empty()) text.append(lines[i].text).push_back('\n');
      ++i;
      continue;
    }
    if (!folds.front().summary.empty()) text.append(folds.front().summary).push_back('\n');
    i += folds.front().count;
    folds = folds.subspan(1);
  }
  return text;
}

}  // namespace talc::driver
