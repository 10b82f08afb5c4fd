#include "compiler/explore/requests.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "compiler/driver/judgments.hpp"
#include "compiler/explore/exercises.hpp"
#include "compiler/explore/page.hpp"
#include "compiler/explore/page_data.hpp"
#include "runtime/commands/run_object.hpp"
#include "verifier/disassembly/disassemble.hpp"

namespace talc::explore {
namespace {

using tal::runtime::megabyte;

// A program's streams, in memory.
struct Terminal : tal::runtime::Console {
  static constexpr std::size_t most_output = megabyte / 4;

  explicit Terminal(std::string given) : input(std::move(given)) {}

  // The report of a trap still fits after output that filled its stream.
  void write(int stream, std::string_view text) override {
    std::string& written = stream == 1 ? out : err;
    const std::size_t room = most_output - written.size();
    written += text.substr(0, room);
    if (text.size() <= room) return;
    if (stream != 1) written.resize(most_output / 2);
    throw tal::runtime::Trap(fmt::format("the playground takes at most {} KB of output", most_output >> 10U));
  }
  void flush(int /*stream*/) override {}
  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = input.copy(buffer.data(), buffer.size(), consumed);
    consumed += count;
    return count;
  }

  std::string input;
  std::size_t consumed = 0;
  std::string out;
  std::string err;
};

class Responder {
 public:
  Responder(Json request, std::string exercises) : request_(std::move(request)), folder_(std::move(exercises)) {}

  Json respond() {
    static const std::map<std::string, Json (Responder::*)()> actions{
        {"explore", &Responder::explore_live}, {"page", &Responder::page},       {"tal", &Responder::tal_text},
        {"latex", &Responder::latex},          {"run", &Responder::run},         {"object", &Responder::object},
        {"exercises", &Responder::exercises},  {"predict", &Responder::predict}, {"mark", &Responder::mark},
        {"answer", &Responder::model_answer}};
    const auto action = actions.find(field("action"));
    if (action == actions.end()) throw tal::UsageError("unknown action");
    try {
      return (this->*action->second)();
    } catch (const driver::Failure& failure) {
      return {{"status", failure.status}, {"refusal", report_of(failure.findings)}};
    }
  }

 private:
  [[nodiscard]] std::string field(const char* name) const { return request_.value(name, ""); }

  [[nodiscard]] std::string report_of(const std::vector<tal::Finding>& findings) const {
    std::string text;
    for (const tal::Finding& finding : findings) text += render(compilation_.sources, compilation_.name, finding);
    return text;
  }

  void open(driver::Language language, const std::string& text) {
    const std::string mode = field("mode");
    compilation_.options.mode = mode == "-O0"       ? driver::Mode::Plain
                                : mode == "--paper" ? driver::Mode::Paper
                                                    : driver::Mode::Optimised;
    compilation_.language = language;
    compilation_.add(fmt::format("program.{}", driver::language_names[index(language)]), text);
  }

  void open_program() {
    const std::optional<driver::Language> language = driver::language_of("." + field("language"));
    if (!language) throw tal::UsageError("unknown language");
    open(*language, field("text"));
  }

  Json explore_live() {
    using enum Wishes::Translations;
    open_program();
    const Wishes wishes{request_.value("quick", false) ? None
                        : field("mode").empty()        ? Fitting
                                                       : Own,
                        request_.value("machine", false), false, field("input")};
    const Exploration exploration = explore(compilation_, wishes);
    Json translations = Json::array();
    for (const Translation& translation : exploration.translations)
      translations.push_back(translation_json(translation));
    return {{"program", program_json(exploration, compilation_)}, {"translations", std::move(translations)}};
  }

  Json page() {
    open_program();
    return {{"text", page_of(explore(compilation_, {.input = field("input")}), compilation_)}};
  }

  Json tal_text() {
    open_program();
    return {{"text", listing(compilation_, driver::View::Tal)}};
  }

  Json latex() {
    open_program();
    explore(compilation_, {Wishes::Translations::None});
    return {{"text", derivation_report(compilation_, "latex", false)}};
  }

  // The object, with the request's changes to its code.
  std::string patched_object() {
    compilation_.reach(driver::Stage::Object);
    std::string bytes = compilation_.object;
    const std::string_view text = tal::find_section(compilation_.object, ".text").value_or("");
    const auto start = static_cast<std::size_t>(text.data() - compilation_.object.data());
    for (const auto& [offset, value] : request_.value("patches", std::map<std::uint32_t, std::uint8_t>())) {
      if (offset >= text.size()) throw tal::UsageError("a patch lies outside the code");
      bytes[start + offset] = static_cast<char>(value);
    }
    return bytes;
  }

  Json object() {
    constexpr std::uint32_t most_bytes = 2048;
    open_program();
    const std::string bytes = patched_object();
    const std::string_view text = tal::find_section(bytes, ".text").value_or("");
    const tal::OpenedObject original = tal::open_object(compilation_.object);
    Json rows = Json::array();
    for (std::size_t i = 0; i < original.object.program.blocks.size(); ++i) {
      const tal::Span block = original.object.program.blocks[i].span;
      if (block.begin >= most_bytes) break;
      rows.push_back({{"label", original.names.blocks[i].name}});
      const std::vector<tal::MachineInstruction> code = tal::disassemble(text, block);
      for (std::size_t at = 0; at < code.size() && code[at].offset < most_bytes; ++at) {
        if (code[at].text == "int3" && original.object.text[code[at].offset] == text[code[at].offset]) continue;
        const std::uint32_t end = at + 1 < code.size() ? code[at + 1].offset : block.end;
        const std::vector<std::uint8_t> own(text.begin() + code[at].offset, text.begin() + end);
        rows.push_back({{"offset", code[at].offset}, {"bytes", own}, {"text", code[at].text}});
      }
    }
    compilation_.name = "program.o";
    const std::string report = report_of(tal::check_object(bytes, {.explain = true, .disassembler = tal::disassemble}));
    return {{"rows", std::move(rows)}, {"size", text.size()}, {"report", report}};
  }

  // -g may change the code, so it is left out where bytes have been changed.
  Json run_opened(std::string input) {
    constexpr double most_seconds = 3;
    compilation_.options.debug = request_.value("patches", Json::array()).empty();
    Terminal terminal(std::move(input));
    const int status = tal::runtime::run_object(patched_object(), compilation_.name,
                                                {most_seconds, 256 * megabyte, 64 * megabyte}, terminal);
    return {{"status", status}, {"out", terminal.out}, {"err", printable_lines(terminal.err)}};
  }

  Json run() {
    open_program();
    return run_opened(field("input"));
  }

  Json exercises() {
    Json list = Json::array();
    for (const Exercise& each : load_exercises(folder_)) {
      list.push_back({{"name", each.name},
                      {"language", driver::language_names[index(each.language)]},
                      {"title", each.title},
                      {"text", each.text},
                      {"input", each.input},
                      {"rules", rule_names(each.language)},
                      {"answered", each.answer.has_value()}});
    }
    return {{"exercises", std::move(list)}};
  }

  // The name is looked for among those that have been read, and is never used as a path.
  [[nodiscard]] Exercise exercise() const {
    const std::vector<Exercise> all = load_exercises(folder_);
    const auto found = std::ranges::find(all, field("name"), &Exercise::name);
    if (found == all.end()) throw tal::UsageError("unknown exercise");
    return *found;
  }

  // The rule is empty for a program that breaks none.
  Json predict() {
    const Exercise asked = exercise();
    open(asked.language, asked.text);
    const std::vector<tal::Finding> errors = explore(compilation_, {Wishes::Translations::None}).errors;
    const std::string rule = errors.empty() ? "" : errors.front().diagnostic.rule;
    return {{"right", rule == field("rule")}, {"rule", rule}};
  }

  Json mark() {
    const Exercise asked = exercise();
    open(asked.language, field("text"));
    Json ran = run_opened(asked.input);
    const std::string out = ran["out"];
    ran["passed"] = ran["status"] == 0 && (out == asked.expected || out + "\n" == asked.expected);
    ran["expected"] = asked.expected;
    return ran;
  }

  Json model_answer() { return {{"text", exercise().answer.value_or("")}}; }

  Json request_;
  std::string folder_;
  driver::Compilation compilation_;
};

}  // namespace

std::string answer_request(std::string_view request, const std::string& exercises) try {
  return json_text(Responder(Json::parse(request), exercises).respond());
} catch (const Json::exception&) {
  throw tal::UsageError("this is not a request of the playground's");
}

}  // namespace talc::explore
