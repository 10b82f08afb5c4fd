#include "verifier/report/lessons/explain.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <set>

#include "verifier/report/block_listing.hpp"
#include "verifier/report/lessons/known_facts.hpp"
#include "verifier/report/lessons/rule_catalogue.hpp"
#include "verifier/report/refusals/premise_messages.hpp"
#include "verifier/report/terminal.hpp"
#include "verifier/source/diagnostic.hpp"
#include "verifier/source/files.hpp"

namespace tal {
namespace {

constexpr std::size_t most_premises = 12;
constexpr std::size_t instructions_before = 4;
constexpr std::size_t instructions_after = 2;

// The register whose type is at fault. Some premises name one only as the place to be written.
Reg offender_of(const Refusal& refusal) {
  const Premise premise = refusal.premise;
  const bool written = premise == Premise::TargetSlot || premise == Premise::TargetFloat;
  return written ? Reg::None : refusal.evidence.reg;
}

// The object chooses the path, so only what looks like a program's source is ever opened.
bool plausible_source(const std::string& path) {
  const auto ends_path = [&](std::string_view suffix) { return path.ends_with(suffix); };
  struct stat status {};
  return std::ranges::any_of(std::array{".sf", ".ml", ".tal", ".rkt", ".lam"}, ends_path) &&
         path.find('\0') == std::string::npos && lstat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode);
}

std::string_view line_of(std::string_view text, std::uint32_t line) {
  for (; line > 1 && !text.empty(); --line) text.remove_prefix(std::min(text.size() - 1, text.find('\n')) + 1);
  text = text.substr(0, text.find('\n'));
  return text.substr(std::min(text.size(), text.find_first_not_of(" \t")), 200);
}

}  // namespace

Explainer::Explainer(const Wording& wording, bool colour)
    : wording_(wording), subject_(wording.subject()), colour_(colour) {}

// Checks the block again under watch. A block that spent the budget is not given the chance twice.
bool Explainer::replay(const Refusal& refusal) {
  if (!refusal.state || refusal.premise == Premise::Budget) return false;
  const Body& body = subject_.program.blocks[refusal.place.item].body;
  try {
    if (!checker_) checker_.emplace(subject_.program, &watcher_).check_declarations();
    watcher_.follow(body, offender_of(refusal));
    checker_->check_block(BlockId{refusal.place.item}, body);
  } catch (const Refusal& again) {
    return again.premise == refusal.premise;
  }
  return false;
}

Inference Explainer::inference(const Occasion& failure, bool replayed) const {
  const std::string_view rule = premises()[index(failure.premise)].rule;
  Inference drawn{std::string(rule)};
  const std::span<const FailureWatcher::Held> held =
      replayed ? std::span(watcher_.held()) : std::span<const FailureWatcher::Held>();
  if (held.size() > most_premises)
    drawn.premises.push_back(
        {fmt::format("{} earlier premises", held.size() - most_premises), Inference::Outcome::Held});
  for (const auto& [premise, evidence] : held.last(std::min(held.size(), most_premises))) {
    const std::string_view own_rule = premises()[index(premise)].rule;
    drawn.premises.push_back(
        {wording_.fill(phrases_of(premise).judgment, {premise, evidence, failure.place, failure.state}),
         Inference::Outcome::Held, own_rule == rule ? "" : fmt::format("by {}", own_rule)});
  }
  const Phrases phrases = phrases_of(failure.premise);
  const bool typing = phrases.judgment.find(" : $expected") != std::string_view::npos && failure.state != nullptr;
  drawn.premises.push_back({wording_.fill(phrases.judgment, failure), Inference::Outcome::Failed,
                            typing ? wording_.fill("but $has", failure) : "does not hold"});

  const Operation* const operation =
      failure.premise == Premise::Terminated ? nullptr : wording_.operation(failure.place);
  if (operation != nullptr) {
    drawn.conclusion = "Ψ; Δ; Γ ⊢ " + wording_.printer().instruction(*operation);
  } else {
    drawn.conclusion =
        rule.starts_with("O-") ? "the object can be checked" : fmt::format("Ψ ⊢ {}", wording_.item(failure.place));
  }
  return drawn;
}

// What Ψ, Δ, Γ and the abbreviations stand for here.
std::string Explainer::legend(const Occasion& failure) const {
  if (failure.state == nullptr) return "";
  const Printer& printer = wording_.printer();
  const Program& program = subject_.program;
  std::vector<std::string> lines;
  const Operation* const operation = wording_.operation(failure.place);
  for (const Operand& operand : operation == nullptr ? std::vector<Operand>() : operands_of(*operation)) {
    const auto declared = [&](const std::string& name, TypeId type) {
      lines.push_back(fmt::format("Ψ({}) = {}", name, printer.type(type)));
    };
    const auto block = static_cast<BlockId>(operand.value);
    if (operand.form == Operand::Form::Block) declared(printer.block(block), program.blocks[index(block)].type);
    if (operand.form == Operand::Form::Static || operand.form == Operand::Form::StaticField) {
      declared(printer.static_data(operand.static_id()), program.statics[index(operand.static_id())].type);
    }
  }
  const std::vector<std::string> delta =
      wording_.delta(BlockId{failure.place.item}, failure.place.instruction.value_or(0));
  lines.push_back("Δ = " + variables_text(delta));
  const Reg exact = wording_.about_ranges(failure) ? failure.evidence.reg : Reg::None;
  lines.push_back("Γ = " + state_text(wording_.registers(*failure.state, exact), wording_.facts(*failure.state)));
  for (const TypeId type : std::set{failure.evidence.expected, failure.evidence.found}) {
    const std::string name = printer.type(type);
    if (const std::string full = printer.spelled_out(type); full != name) lines.push_back(name + " = " + full);
  }
  return fmt::format("\n    where {}\n", fmt::join(lines, "\n          "));
}

std::string Explainer::code_around(const Place& place, std::optional<std::size_t> origin,
                                   const std::string& remark) const {
  const BlockId block{place.item};
  const std::vector<Instruction>& code = subject_.program.blocks[place.item].body.code;
  // Bytes that do not decode come after the instructions that did.
  const bool undecoded = !place.instruction && subject_.object != nullptr && subject_.object->undecoded &&
                         subject_.object->undecoded->place.span == place.span;
  const auto starts_before = [&](const Instruction& each) { return each.span.begin < place.span.begin; };
  const std::size_t at = place.instruction.value_or(undecoded ? std::ranges::count_if(code, starts_before) : 0);
  const std::size_t end = undecoded ? at : std::min(code.size(), at + instructions_after + 1);

  Listing listing(wording_, block);
  listing.add_header();
  std::size_t next = 0;
  const auto show = [&](std::size_t i) {
    if (i > next) listing.add_gap();
    listing.add(i, i == origin ? remark : "", i == place.instruction);
    next = i + 1;
  };
  const std::size_t first = at - std::min(at, instructions_before);
  if (origin && *origin < first) show(*origin);
  for (std::size_t i = first; i < end; ++i) show(i);
  if (undecoded) listing.add_undecoded(place.span);
  if (!undecoded && next < code.size()) listing.add_gap();
  return listing.text(colour_);
}

std::string Explainer::where(BlockId block, std::size_t instruction) const {
  const Instruction& each = subject_.program.blocks[index(block)].body.code[instruction];
  const std::optional<std::uint32_t> position = subject_.position(block, each.span);
  const std::string text = "'" + wording_.printer().instruction(each.operation) + "'";
  return position ? fmt::format("{} ({} {})", text, subject_.object != nullptr ? "offset" : "line", *position) : text;
}

// How the offending register came to be as it is.
std::string Explainer::history(const Occasion& failure) {
  constexpr std::size_t most_paths = 6;
  const BlockId block{failure.place.item};
  const auto [type, instruction] = watcher_.origin();
  const std::string reg = wording_.printer().reg(failure.evidence.reg);
  const auto described = [&](TypeId held) {
    return held == TypeId::Never ? "no value" : "type " + wording_.type(held, wording_.about_ranges(failure));
  };
  if (!instruction && type != TypeId::Never)
    return fmt::format("{} has had {} since the start of the block, whose header says so.", reg, described(type));
  if (!instruction) {
    return fmt::format(
        "Nothing in this block has set {}, and a block starts with only the registers that its header lists.", reg);
  }
  const Operation& operation = subject_.program.blocks[index(block)].body.code[*instruction].operation;
  const Label* const label = get_if<Label>(&operation);
  if (label == nullptr && type != TypeId::Never)
    return fmt::format("{} got its {} from {}.", reg, described(type), where(block, *instruction));
  if (label == nullptr) {
    return fmt::format(
        "{} lost its value at {}.{}", reg, where(block, *instruction),
        holds_alternative<Call>(operation) ? " A call keeps only the frame, so save the value in a slot." : "");
  }
  std::string out = fmt::format("{} has {} after the label {}.", reg, described(type), where(block, *instruction));
  const std::span<const FailureWatcher::Path> paths = watcher_.paths(label->id);
  for (const auto& [from, origin] : paths.first(std::min(paths.size(), most_paths))) {
    out += fmt::format(" It arrives with {} from {}.", described(origin.type),
                       from == *instruction ? "just above" : where(block, from));
  }
  const bool loop = subject_.program.blocks[index(block)].body.labels[index(label->id)].loop;
  return out + (loop ? " A loop head keeps only the registers that it lists, and of the facts only its invariants and "
                       "those about values that no round changes."
                     : " A label keeps only what holds on every path to it.");
}

std::string Explainer::source_line(const Place& place) {
  const SourceLine* const line = subject_.object == nullptr ? nullptr : subject_.object->line_at(place.span.begin);
  if (line == nullptr) return "";
  const std::string& path = subject_.object->files[line->file];
  const auto [entry, fresh] = opened_.try_emplace(line->file);
  try {
    if (fresh && plausible_source(path)) entry->second = &sources_.add(path, read_file(path));
  } catch (const std::exception&) {
    // Then the line's number is all that can be shown.
  }
  const std::string out = fmt::format("\n  The object says that this came from {}:{}", printable(path), line->line);
  return entry->second == nullptr
             ? out + ".\n"
             : fmt::format("{}:\n      {}\n", out, printable(line_of(entry->second->text, line->line)));
}

// A value that is not what an instruction needs may have it inside, and then the repair is to get it out.
std::string_view repair_for(const Lesson& lesson, Kind found) {
  constexpr std::array looks_inside{Premise::LoadTuple, Premise::StoreTuple, Premise::ElementBase, Premise::TargetCode};
  if (std::ranges::find(looks_inside, lesson.premise) == looks_inside.end()) return lesson.repair;
  if (found == Kind::Exists)
    return "Unpack $value first, with 'unpack[a, $value], $value', and then use what it holds.";
  if (found == Kind::Free) return "Pass $value to code that takes a $found, such as the code that was packed with it.";
  if (found == Kind::Data && lesson.premise != Premise::ElementBase && lesson.premise != Premise::TargetCode)
    return "Test which constructor $value is first, with a branch such as 'bz $value, .empty'.";
  return lesson.repair;
}

// The earlier instruction that set the scene for the failure, and what to say beside it.
std::pair<std::optional<std::size_t>, std::string_view> Explainer::culprit(const Occasion& failure, bool traced) const {
  if (traced) {
    const bool lost = watcher_.origin().type == TypeId::Never;
    return {watcher_.origin().instruction, lost ? "← $reg has no value from here" : "← $reg gets its type here"};
  }
  const std::vector<Instruction>& code = subject_.program.blocks[failure.place.item].body.code;
  for (std::size_t i = 0; failure.premise == Premise::UnpackFresh && i < failure.place.instruction; ++i) {
    const Unpack* const unpack = get_if<Unpack>(&code[i].operation);
    if (unpack != nullptr && unpack->variable == subject_.program.types[failure.evidence.found].id)
      return {i, "← $found is bound here"};
  }
  return {};
}

std::string Explainer::explain(const Refusal& refusal) {
  const Occasion failure = occasion_of(refusal);
  const bool replayed = replay(refusal);
  const bool about_facts = refusal.premise == Premise::ElementInBounds || refusal.premise == Premise::InvariantHolds;
  const bool traced = replayed && offender_of(refusal) != Reg::None;
  std::string out = "\n" + draw(inference(failure, replayed), colour_) + legend(failure);
  if (refusal.place.in == Place::In::Block) {
    const auto [instruction, remark] = culprit(failure, traced);
    out += "\n" + code_around(refusal.place, instruction, wording_.fill(remark, failure)) + source_line(refusal.place);
  }
  if (about_facts && replayed && watcher_.facts() != nullptr) {
    const std::vector<std::string> known =
        known_facts(*watcher_.facts(), *refusal.state, subject_.program.types, wording_.printer());
    const std::string listed =
        known.empty() ? "nothing that bears on it" : fmt::format("only that {}", fmt::join(known, ", "));
    out +=
        "\n" + paragraph(wording_.fill("The missing inequality is $goal. The checker knows ", failure) + listed + ".");
  }
  if (traced) out += "\n" + paragraph(history(failure));
  if (const Lesson* lesson = lesson_of(refusal.premise)) {
    out += "\n" + paragraph("If this were allowed, " + wording_.fill(lesson->danger, failure));
    const bool editable = subject_.object == nullptr || premises()[index(refusal.premise)].rule.starts_with("O-");
    out += "\n" +
           paragraph("To repair it: " +
                     wording_.fill(editable ? repair_for(*lesson, subject_.program.types.kind(refusal.evidence.found))
                                            : rebuild_object,
                                   failure));
  }
  return out + fmt::format("\n  See also: talcheck --rule {}\n\n", premises()[index(refusal.premise)].rule);
}

std::string explain_rule(std::string_view rule, bool colour) {
  const Rule* const known = find_rule(rule);
  if (known == nullptr) return "";
  return fmt::format("\n{}\n{}\n  See also: talcheck --rule {}\n\n", draw(statement_of(*known), colour),
                     paragraph(known->summary), rule);
}

}  // namespace tal
