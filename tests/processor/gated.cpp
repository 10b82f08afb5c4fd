// The fixed sequences that use the context, on the processor: each does what abi.hpp says, on its fast path and its
// slow one, and leaves every other register and word alone.
#include <doctest/doctest.h>

#include "compiler/4-assembler/assembler.hpp"
#include "tests/processor/encodings.hpp"
#include "tests/processor/native.hpp"
#include "verifier/text/build.hpp"
#include "verifier/trusted/binary/object.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace processor {
namespace {

namespace abi = tal::abi;
using Context = std::array<std::uint64_t, 256>;

std::uint64_t& word_at(Context& context, std::int32_t offset) {
  return context.at(static_cast<std::size_t>((offset - abi::cards) / 8));
}

template <class Item>
std::uint64_t address_of(Item* item) {
  return reinterpret_cast<std::uint64_t>(item);
}

// One assembled instruction, and a random state to run it from.
struct Gated {
  // make(program) gives the instruction. A switch may use the labels 0 and 1.
  Gated(const std::function<tal::Operation(tal::Program&)>& make, std::mt19937_64& random) {
    tal::NamedProgram named;
    tal::Types& types = named.program.types;
    tal::Body body{.labels = {{}, {}}, .tables = {tal::LabelId{0}, tal::LabelId{1}}};
    body.code.push_back({make(named.program), {}});
    for (unsigned i = 0; i < 4; ++i) {
      if (i < 2) body.code.push_back({tal::Label{tal::LabelId{i}}, {}});
      body.code.push_back({tal::Mov{tal::r1, tal::Operand::integer(INT64_MAX)}, {}});
    }
    body.code.push_back({tal::Halt{tal::TypeId::Int}, {}});
    named.program.blocks.push_back(
        {types.code(0, tal::make_file(types, {}), tal::TypeId::Never, tal::TypeId::Never), body});
    tal::decode_object(talc::assembler::write_object(named), object);
    const tal::Instruction& decoded = object.program.blocks[0].body.code[0];
    REQUIRE(decoded.operation.index() == body.code[0].operation.index());
    end = decoded.span.end;

    for (std::uint64_t& word : context) word = random() / 4;
    for (std::uint64_t& word : before.words) word = any_number(random);
    for (auto& vector : before.vectors) vector = {random(), random()};
    before.words[tal::x86::rsp] = address_of(&stack.back());
    before.words[tal::x86::r15] = address_of(&word_at(context, 0));
    word_at(context, abi::refill) = address_of(processor_refill);
    word_at(context, abi::allocate) = address_of(processor_allocate);
    word_at(context, abi::refuel) = word_at(context, abi::stack_full) = address_of(processor_notice);
  }

  // `change` turns the state before into the one that is expected.
  void expect(Native& native, bool slow, const std::function<void(Registers&, Context&)>& change) {
    Registers expected = before;
    Context expected_context = context;
    change(expected, expected_context);
    const Registers found = native.run(object.text, end, before);
    CHECK(found.words == expected.words);
    CHECK(found.vectors == expected.vectors);
    CHECK((found.jumped == 1) == slow);
    CHECK(context == expected_context);
  }

  tal::Object object;
  std::size_t end = 0;
  Registers before;
  Context context{};
  std::array<std::uint64_t, 16> stack{};
};

void try_allocation(Native& native, std::mt19937_64& random, unsigned target, std::uint32_t words, bool slow) {
  const bool scanned = words > abi::max_small || random() % 2 == 0;
  Gated run(
      [&](tal::Program& program) {
        const std::vector<tal::Part> fields(words, {tal::TypeId::Int});
        return tal::Malloc{tal::word_reg(target), program.types.make({tal::Kind::Tuple}, fields), words, scanned};
      },
      random);
  const std::uint8_t result = abi::hardware[target];
  if (words > abi::max_small)
    return run.expect(native, true,
                      [&](Registers& registers, Context&) { registers.words[result] = large_objects + words; });

  const std::uint32_t size_class = abi::size_class(words, scanned);
  const std::uint64_t cell = word_at(run.context, abi::cursor(size_class)) + std::uint64_t{8} * words;
  word_at(run.context, abi::limit(size_class)) = cell + (slow ? 0 : 1);
  run.expect(native, slow, [&](Registers& registers, Context& context) {
    registers.words[result] = word_at(context, abi::cursor(size_class)) = cell;
    if (slow) word_at(context, abi::limit(size_class)) = UINT64_MAX;
  });
}

void try_switch(Native& native, std::mt19937_64& random, unsigned subject, bool by_tag, std::uint64_t entry) {
  const auto first = static_cast<std::uint32_t>(random() % 100);
  Gated run([&](tal::Program&) { return tal::Switch{tal::word_reg(subject), by_tag, first, 2, 0}; }, random);
  const std::uint64_t tag = first + entry;
  run.before.words[abi::hardware[subject]] = by_tag ? address_of(&tag) : tag;
  word_at(run.context, run.object.layout.tables) = native.code_address() + run.end;
  word_at(run.context, run.object.layout.tables + 8) = native.code_address() + run.end + jump_distance;
  run.expect(native, entry == 1, [&](Registers& registers, Context&) {
    if (by_tag) registers.words[abi::hardware[number(tal::rt)]] = tag;
  });
}

}  // namespace

TEST_CASE("allocations and switches change only what their rules say, with every register") {
  Native native("");
  std::mt19937_64 random(1);
  for (unsigned reg = 0; reg <= tal::machine_words; ++reg) {
    CAPTURE(reg);
    for (const bool which : {false, true}) {
      for (std::uint32_t words = 1; words <= abi::max_small + 2; ++words)
        try_allocation(native, random, reg, words, which);
      for (const std::uint64_t entry : {0, 1}) try_switch(native, random, reg, which, entry);
    }
  }
}

TEST_CASE("the meter and the probe call their gates exactly when fuel or stack runs out") {
  Native native("");
  std::mt19937_64 random(1);
  for (const std::int64_t spare : {-1000, -1, 0, 1, 1000}) {
    CAPTURE(spare);
    for (const std::uint32_t price : {1U, 127U, 128U, 100'000U}) {
      Gated meter([&](tal::Program&) { return tal::Meter{price}; }, random);
      word_at(meter.context, abi::fuel) = static_cast<std::uint64_t>(price + spare);
      meter.expect(native, spare < 0, [&](Registers&, Context& context) { word_at(context, abi::fuel) -= price; });
    }
    Gated probe([](tal::Program&) { return tal::Probe{}; }, random);
    word_at(probe.context, abi::stack_limit) = probe.before.words[tal::x86::rsp] - static_cast<std::uint64_t>(spare);
    probe.expect(native, spare < 0, [](Registers&, Context&) {});
  }
}

}  // namespace processor
