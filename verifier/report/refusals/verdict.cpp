#include "verifier/report/refusals/verdict.hpp"

#include <elf.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "verifier/report/lessons/explain.hpp"
#include "verifier/report/refusals/evidence_text.hpp"
#include "verifier/report/refusals/premise_messages.hpp"
#include "verifier/text/check_program.hpp"

namespace tal {
namespace {

// The bytes at a place in an object, and what the processor would take them for.
std::string machine_note(const Subject& subject, Span span) {
  constexpr std::uint32_t most_bytes = 15;
  const std::string_view text = subject.object->object.text;
  const std::vector<MachineInstruction> code = subject.machine_code({span.begin, span.begin + most_bytes + 1});
  const std::size_t length = code.size() > 1 ? code[1].offset - span.begin : most_bytes / 2;
  std::string note = "the bytes here are";
  for (const char byte : text.substr(std::min<std::size_t>(span.begin, text.size()), length))
    note += fmt::format(" {:02x}", static_cast<unsigned char>(byte));
  return code.empty() ? note + " …" : fmt::format("{} ({})", note, code[0].text);
}

Finding finding_of(Wording& wording, const Refusal& refusal) {
  const Subject& subject = wording.subject();
  const Place& place = refusal.place;
  const Occasion occasion = occasion_of(refusal);
  const PremiseInfo& info = premises()[index(refusal.premise)];
  const Phrases phrases = phrases_of(refusal.premise);
  wording.enter(place);

  Finding finding{{{}, wording.fill(phrases.message, occasion), std::string(info.rule)}, std::string(info.name)};
  Diagnostic& diagnostic = finding.diagnostic;
  if (!phrases.expected.empty()) {
    diagnostic.expected = wording.fill(phrases.expected, occasion);
    diagnostic.found = wording.fill(phrases.found, occasion);
  }
  diagnostic.notes = wording.notes(occasion);
  if (subject.object != nullptr && info.rule == "O-Decode" && place.in == Place::In::Block)
    diagnostic.notes.push_back(machine_note(subject, place.span));
  if (subject.object == nullptr) {
    const std::vector<DataNames>& data = subject.names.data_types;
    diagnostic.span = place.in == Place::In::Data && place.item < data.size() ? data[place.item].span : place.span;
  }
  if (place.in == Place::In::Block || place.in == Place::In::Static) finding.block = wording.item(place);
  if (subject.object != nullptr && !finding.block.empty()) {
    finding.offset = place.in == Place::In::Block ? subject.position(BlockId{place.item}, place.span) : 0;
  }
  if (const Operation* operation = wording.operation(place))
    finding.instruction = wording.printer().instruction(*operation);
  if (refusal.state)
    finding.registers =
        wording.registers(*refusal.state, wording.about_ranges(occasion) ? refusal.evidence.reg : Reg::None);
  return finding;
}

std::vector<Finding> findings_of(const Subject& subject, const std::vector<Refusal>& refusals, Style style) {
  subject.program.types.set_budget(INT64_MAX);
  if (refusals.empty()) return {};
  Wording wording(subject);
  Explainer explainer(wording, style.colour);
  std::vector<Finding> findings;
  for (const Refusal& refusal : refusals) {
    findings.push_back(finding_of(wording, refusal));
    if (style.explain) findings.back().explanation = explainer.explain(refusal);
  }
  return findings;
}

// What a file is, if it is plainly not one of our objects.
std::optional<std::string> foreign_file(std::string_view bytes) {
  if (bytes.empty()) return "this file is empty";
  if (bytes.starts_with("!<arch>\n")) return "this is an archive of objects, not one object";
  if (!bytes.starts_with(ELFMAG)) return "this is not an ELF object; 'talc build' makes one from source";
  Elf64_Ehdr header{};
  if (bytes.size() < sizeof header) return "this ELF file is cut short";
  std::memcpy(&header, bytes.data(), sizeof header);
  if (header.e_ident[EI_CLASS] != ELFCLASS64 || header.e_machine != EM_X86_64) return "this ELF file is not for x86-64";
  if (header.e_type == ET_EXEC || header.e_type == ET_DYN)
    return "this is an executable or a shared library, not an object from 'talc build'";
  if (header.e_shoff > bytes.size() || header.e_shnum * sizeof(Elf64_Shdr) > bytes.size() - header.e_shoff)
    return "this ELF file is cut short";
  try {
    if (!find_section(bytes, ".tal.cert"))
      return "this is an ordinary ELF object: it has no .tal.cert section, so there is no certificate to check";
  } catch (const Refusal&) {
    // The checker's own words say what is damaged.
  }
  return std::nullopt;
}

// The blocks before one that does not decode are checked all the same.
std::vector<Refusal> refusals_of(OpenedObject& opened) {
  Program& program = opened.object.program;
  if (!opened.undecoded) return check_program(program);
  if (opened.undecoded->place.in != Place::In::Block) return {*opened.undecoded};
  std::vector<Refusal> refusals = check_program(program);
  std::erase_if(refusals, [&](const Refusal& refusal) {
    return refusal.state && refusal.place.item >= opened.undecoded->place.item;
  });
  refusals.push_back(*opened.undecoded);
  return refusals;
}

std::optional<Refusal> first_refusal(std::string_view bytes) {
  try {
    Object object;
    verify_object(bytes, object);
    return std::nullopt;
  } catch (const Refusal& refusal) {
    return refusal;
  }
}

}  // namespace

std::vector<Finding> check_text(NamedProgram& named, const SourceMap& sources, Style style) {
  return findings_of({named, &sources}, check_program(named.program), style);
}

std::vector<Finding> check_object(std::string_view bytes, Style style) {
  const std::optional<Refusal> verdict = first_refusal(bytes);
  if (!verdict) return {};
  OpenedObject opened = open_object(bytes);
  std::vector<Refusal> refusals = refusals_of(opened);
  // The load path's verdict stands, even if the slower look, which spends its budget in another order, finds nothing.
  if (refusals.empty()) refusals.emplace_back(verdict->premise, Evidence{});
  std::vector<Finding> findings = findings_of(Subject(opened, style.disassembler), refusals, style);
  if (findings[0].diagnostic.rule == "O-Elf")
    findings[0].diagnostic.message = foreign_file(bytes).value_or(findings[0].diagnostic.message);
  return findings;
}

Finding word_diagnostic(const Diagnostic& diagnostic, Style style) {
  return {.diagnostic = diagnostic, .explanation = style.explain ? explain_rule(diagnostic.rule, style.colour) : ""};
}

Finding word_refusal(NamedProgram& named, const Refusal& refusal) {
  return findings_of({named, nullptr}, {refusal}, {})[0];
}

}  // namespace tal
