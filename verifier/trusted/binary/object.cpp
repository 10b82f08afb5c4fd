#include "verifier/trusted/binary/object.hpp"

#include "verifier/trusted/binary/decoder.hpp"

namespace tal {
namespace {

std::string_view section_of(std::string_view file, std::string_view name) {
  const std::optional<std::string_view> contents = find_section(file, name);
  require(contents.has_value(), Premise::ElfSections);
  return contents.value_or("");
}

// Calls blocks(Decoder&) once the declarations have been read. The caller's bytes may change
// meanwhile: code and constants are copied first, and nothing of the certificate is read again after it is tested.
template <class Blocks>
void read_object(std::string_view file, Object& object, LoadLimits limits, Blocks blocks) {
  require(file.size() <= max_file_size, Premise::FileSize);
  // What takes a constant time for each byte is not counted as it is done, so a host's limit pays for it first.
  constexpr std::int64_t steps_per_byte = 40;
  Types& types = object.program.types;
  types.set_budget(
      std::min(budget_for(file.size()), std::max<std::int64_t>(limits.steps, 0) - steps_per_byte * std::ssize(file)));
  types.spend(0);
  types.set_allowance(limits.memory);
  const std::int64_t budget = types.budget();
  types.hold(file.size());
  const std::string_view notes = section_of(file, ".tal.cert");
  object.text = section_of(file, ".text");
  object.program.constants = section_of(file, ".rodata");
  Certificate certificate(notes, object);
  Decoder decoder(object, certificate);
  blocks(decoder);
  require(certificate.note_offset() == UINT64_MAX, Premise::NoteUsed);
  object.steps = budget - types.budget();
}

}  // namespace

void verify_object(std::string_view file, Object& object, LoadLimits limits) {
  Program& program = object.program;
  read_object(file, object, limits, [&](Decoder& decoder) {
    Checker checker(program);
    checker.check_declarations();
    const std::size_t of_statics = program.coercions.size();
    Body body;
    for (std::uint32_t i = 0; i < program.blocks.size(); ++i) {
      decoder.decode(BlockId{i}, body);
      checker.check_block(BlockId{i}, body);
      program.coercions.resize(of_statics);
    }
  });
  // What the runtime asks of checked types afterwards is not the sender's to limit.
  program.types.set_budget(INT64_MAX);
  program.types.set_allowance(max_load_memory);
}

void decode_object(std::string_view file, Object& object) {
  std::vector<Block>& blocks = object.program.blocks;
  read_object(file, object, {}, [&](Decoder& decoder) {
    for (std::uint32_t i = 0; i < blocks.size(); ++i) decoder.decode(BlockId{i}, blocks[i].body);
  });
}

}  // namespace tal
