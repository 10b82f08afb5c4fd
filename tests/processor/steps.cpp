// Runs each encoding on the processor, and the TAL instruction that it decodes to on the abstract machine, from one
// random state. Afterwards every register, and all memory in and around the objects, must be the same.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <map>

#include "compiler/4-assembler/assembler.hpp"
#include "compiler/machines/tal/machine.hpp"
#include "tests/processor/encodings.hpp"
#include "tests/processor/native.hpp"
#include "tests/support/console.hpp"
#include "tests/support/tal_text.hpp"
#include "verifier/trusted/binary/object.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace processor {
namespace {

using talc::machine::Configuration;
using talc::machine::Word;
using Form = talc::machine::Object::Form;
using Sort = Word::Sort;

// An object with a static, overflow registers and constants, and room in main for any sequence.
std::string roomy_object() {
  std::string text =
      "table: <1, 2, 3, 4>\nmain: code[]{}. mov r1, \"forty bytes of constants, to be read from\"; mov r17, 0; ";
  for (int i = 0; i < 7; ++i) text += "mov r1, 0x123456789a; ";
  tests::TalText program(text + "halt[int]");
  talc::assembler::legalise(program.named.program);
  return talc::assembler::write_object(program.named);
}

// All that an instruction could reach, with room around each part. Places are in bytes.
struct Memory {
  static constexpr std::size_t context = 256;
  static constexpr std::size_t object = 1536;
  static constexpr std::size_t stack_top = 2048;
  static constexpr std::size_t cards = 2304;
  alignas(4096) std::array<char, 2560> bytes{};

  [[nodiscard]] std::uint64_t address(std::size_t place) const {
    return reinterpret_cast<std::uint64_t>(&bytes[place]);
  }
};

class Trial {
 public:
  Trial() : file_(roomy_object()), native_(tal::find_section(file_, ".rodata").value()) {
    for (char& byte : background_) byte = static_cast<char>(random_());
  }

  // By instruction, as an index of Operation.
  std::map<std::size_t, std::size_t> compared;

  void run(const std::string& bytes) {
    tal::Object object;
    if (!decode_alone(bytes, object)) return;
    std::string first = bytes;
    x_ = cut_to_instruction(first).value_or(tal::x86::Instruction{});
    const bool agreed = compare(bytes, object, Sort::Int, Sort::Float) ||
                        compare(bytes, object, Sort::Float, Sort::Float) ||
                        compare(bytes, object, Sort::Int, Sort::Vector);
    if (agreed) ++compared[object.program.blocks[0].body.code[0].operation.index()];
  }

 private:
  // Whether the bytes are one instruction, which stays in its block.
  bool decode_alone(const std::string& bytes, tal::Object& object) {
    const std::string_view text = tal::find_section(file_, ".text").value();
    char* const code = &file_[static_cast<std::size_t>(text.data() - file_.data())];
    std::memset(code, tal::x86::int3, text.size());
    bytes.copy(code, bytes.size());
    const bool may_jump = bytes.find(jump_distance) != std::string::npos;
    if (may_jump) std::memset(code + bytes.size(), '\x90', jump_distance + 1);
    try {
      tal::decode_object(file_, object);
    } catch (const tal::Refusal&) {
      return false;
    }
    const std::vector<tal::Instruction>& decoded = object.program.blocks[0].body.code;
    if (decoded.empty() || decoded[0].span.end != bytes.size()) return false;
    const tal::Operation& operation = decoded[0].operation;
    const auto* salloc = get_if<tal::Salloc>(&operation);
    const auto* sfree = get_if<tal::Sfree>(&operation);
    frame_ = salloc != nullptr ? 0 : sfree != nullptr ? sfree->slots : 8;
    return std::max(frame_, salloc != nullptr ? salloc->slots : 0) <= 16 && !holds_alternative<tal::Jump>(operation) &&
           !holds_alternative<tal::Call>(operation) && !holds_alternative<tal::Return>(operation);
  }

  // `words` and `reals` are the sorts of numbers in memory and general registers, and in f registers.
  void randomise(Configuration& state, Sort words, Sort reals) {
    const auto number = [&](Sort sort) { return Word{sort, {}, static_cast<std::int64_t>(any_number(random_))}; };
    const auto numbers = [&](std::size_t count) {
      std::vector<Word> all(count);
      for (Word& word : all) word = number(words);
      return all;
    };
    state.slots = numbers(frame_);
    state.overflow = numbers(4);
    state.heap[0].words = numbers(4);
    state.heap[0].type = tal::TypeId::Never;
    for (unsigned n = 0; n <= tal::machine_words; ++n) state.machine[n] = number(words);
    for (unsigned n = 0; n <= tal::machine_floats; ++n) {
      const unsigned xmm = (n + 15) % 16;
      const bool named = xmm == x_.reg || xmm == x_.rm.base || random_() % 2 == 0;
      state.machine[tal::first_float + n] = number(named ? reals : Sort::Vector);
      state.vectors[n] = {any_number(random_), any_number(random_)};
    }
    const bool indexed = x_.rm.index != tal::x86::none;
    const std::array forms{Form::Tuple, Form::Tuple, Form::Array, Form::Bytes};
    const Form form = !indexed ? forms[random_() % 4] : x_.rm.scale == 1 ? Form::Bytes : Form::Array;
    talc::machine::Object object{form, true, tal::TypeId::Never, numbers(form == Form::Bytes ? 0 : 8)};
    while (form == Form::Bytes && object.bytes.size() < 45) object.bytes += static_cast<char>(random_());
    const Word pointer = Word::pointer(state.add(std::move(object)));
    for (unsigned n = 0; n <= tal::machine_words && x_.rm.memory && x_.op != tal::x86::Op::Lea; ++n) {
      if (tal::abi::hardware[n] == x_.rm.index)
        state.machine[n] = Word::integer(static_cast<std::int64_t>(random_() % 6) - 1);
      if (tal::abi::hardware[n] == x_.rm.base) state.machine[n] = pointer;
    }
  }

  std::uint64_t bits_of(Word word, const Configuration& state, const tal::Layout& layout) const {
    if (word.sort == Sort::Code) return native_.code_address();
    if (word.sort != Sort::Pointer) return static_cast<std::uint64_t>(word.bits);
    for (const auto& [offset, address] : state.constants) {
      if (address == word.address()) return native_.constants_address() + static_cast<std::uint64_t>(offset);
    }
    return memory_.address(word.bits == 0 ? Memory::context + static_cast<std::size_t>(layout.statics[0])
                                          : Memory::object);
  }

  // Writes the state over the memory and registers, leaving alone what has no value in it.
  void lay_out(const Configuration& state, const tal::Layout& layout, std::span<char> bytes,
               Registers& registers) const {
    const auto put = [&](std::size_t place, std::span<const Word> words) {
      for (std::size_t i = 0; i < words.size(); ++i) {
        const std::uint64_t bits = bits_of(words[i], state, layout);
        if (words[i].is_value()) std::memcpy(&bytes[place + 8 * i], &bits, 8);
      }
    };
    const auto integer = [](std::uint64_t bits) { return std::array{Word::integer(static_cast<std::int64_t>(bits))}; };
    const std::size_t frame = Memory::stack_top - 8 * state.slots.size();
    const talc::machine::Object& object = state.heap[1];
    put(frame, state.slots);
    put(Memory::context + tal::abi::overflow, state.overflow);
    put(Memory::context + static_cast<std::size_t>(layout.statics[0]), state.heap[0].words);
    put(Memory::context - -tal::abi::cards,
        integer(memory_.address(Memory::cards) - (memory_.address(0) >> tal::abi::card_shift)));
    put(Memory::object, integer(object.length()));
    put(Memory::object + (object.is_record() ? 0 : 8), object.words);
    object.bytes.copy(&bytes[Memory::object + 8], object.bytes.size());

    registers.words[tal::x86::rsp] = memory_.address(frame);
    registers.words[tal::x86::r15] = memory_.address(Memory::context);
    for (unsigned n = 0; n <= tal::machine_words; ++n) {
      if (state.machine[n].is_value())
        registers.words[tal::abi::hardware[n]] = bits_of(state.machine[n], state, layout);
    }
    for (unsigned n = 0; n <= tal::machine_floats; ++n) {
      const Word word = state.machine[tal::first_float + n];
      if (word.sort == Sort::Vector) registers.vectors[(n + 15) % 16] = state.vectors[n];
      if (word.sort == Sort::Float) registers.vectors[(n + 15) % 16][0] = static_cast<std::uint64_t>(word.bits);
    }
  }

  // Which NaN comes of arithmetic on two of them is the processor's own choice.
  static void forgive_nans(const tal::Operation& operation, Registers& expected, const Registers& found) {
    const auto* arith = get_if<tal::Arith>(&operation);
    const auto* packed = get_if<tal::Packed>(&operation);
    const bool commutes =
        (arith != nullptr && (arith->op == tal::ArithOp::FloatAdd || arith->op == tal::ArithOp::FloatMul)) ||
        (packed != nullptr && (packed->op == tal::PackedOp::FloatAdd || packed->op == tal::PackedOp::FloatMul));
    for (unsigned half = 0; commutes && half < 32; ++half) {
      std::uint64_t& ours = expected.vectors[half / 2][half % 2];
      const std::uint64_t theirs = found.vectors[half / 2][half % 2];
      if (std::isnan(std::bit_cast<double>(ours)) && std::isnan(std::bit_cast<double>(theirs))) ours = theirs;
    }
  }

  // False if the abstract machine is stuck in this state, which the rules would then not allow.
  bool compare(const std::string& bytes, tal::Object& object, Sort words, Sort reals) {
    talc::machine::Machine machine(object.program, names_, console_, {});
    machine.start();
    auto& state = const_cast<Configuration&>(machine.state());  // NOLINT(cppcoreguidelines-pro-type-const-cast)
    randomise(state, words, reals);
    constexpr std::uint64_t status_flags = 0x8D5;
    Registers before{.flags = random_() & status_flags};
    for (auto& vector : before.vectors) vector[1] = random_();
    memory_.bytes = background_;
    lay_out(state, object.layout, memory_.bytes, before);
    try {
      machine.step();
    } catch (const talc::machine::Stuck&) {
      return false;
    }

    auto expected_bytes = memory_.bytes;
    const Registers found = native_.run(bytes, before);
    Registers expected = found;
    lay_out(state, object.layout, expected_bytes, expected);
    const tal::Operation& operation = object.program.blocks[0].body.code[0].operation;
    if (const auto* store = get_if<tal::Store>(&operation); store != nullptr && store->barrier) {
      const std::size_t written = store->place.form == tal::Operand::Form::StaticField
                                      ? Memory::context + static_cast<std::size_t>(object.layout.statics[0])
                                      : Memory::object;
      expected_bytes[Memory::cards + (written >> tal::abi::card_shift)] = 1;
    }
    forgive_nans(operation, expected, found);
    const bool same = expected.words == found.words && expected.vectors == found.vectors &&
                      expected_bytes == memory_.bytes && (found.jumped == 1) == (state.current.instruction > 1);
    if (!same)
      FAIL(fmt::format("{:02x} does not do what its TAL does",
                       fmt::join(std::vector<unsigned char>(bytes.begin(), bytes.end()), " ")));
    return true;
  }

  std::mt19937_64 random_{1};
  std::string file_;
  Native native_;
  Memory memory_;
  decltype(Memory::bytes) background_{};
  tal::Names names_;
  tests::Capture console_;
  tal::x86::Instruction x_;
  std::uint32_t frame_ = 0;
};

}  // namespace

TEST_CASE("each encoding does on the processor what its TAL instruction does") {
  const char* const rounds = std::getenv("TAL_ROUNDS");
  Trial trial;
  for (unsigned round = 0; round < (rounds == nullptr ? 1 : std::stoul(rounds)); ++round) {
    std::mt19937_64 random(round);
    each_encoding(random, [&](const std::string& bytes) { trial.run(bytes); });
  }
  std::size_t total = 0;
  for (const auto& [instruction, count] : trial.compared) total += count;
  MESSAGE(total, " steps of ", trial.compared.size(), " kinds of instruction");
  CHECK(total > 50'000);
  // All but labels, unpacking, allocation, the meter, the probe, switches, jumps, calls, returns and halting.
  CHECK(trial.compared.size() == boost::variant2::variant_size_v<tal::Operation> - 10);
}

}  // namespace processor
