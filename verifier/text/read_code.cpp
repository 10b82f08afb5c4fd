// Reads a block's instructions.
#include <fmt/core.h>

#include <bit>

#include "verifier/source/diagnostic.hpp"
#include "verifier/text/build.hpp"
#include "verifier/text/reader.hpp"
#include "verifier/text/usage.hpp"
#include "verifier/text/vocabulary.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace tal {
namespace {

std::optional<Condition> condition_after(std::string_view prefix, std::string_view word) {
  return word.starts_with(prefix) ? meaning<Condition>(condition_words, word.substr(prefix.size())) : std::nullopt;
}

std::vector<std::string> all_mnemonics() {
  std::vector<std::string> words{"mov",   "ld",    "st",   "swap",     "malloc", "unpack", "salloc", "sfree", "nop",
                                 "align", "lea",   "wmul", "wdiv",     "bnz",    "bz",     "switch", "jmp",   "call",
                                 "ret",   "raise", "halt", "uncaught", "update", "vst",    "meter",  "probe"};
  for (const PackedWord& packed : packed_words) words.emplace_back(packed.word);
  for (std::size_t op = 0; has_narrow_form(static_cast<ArithOp>(op)); ++op)
    words.push_back(std::string(arith_words[op]) + "32");
  words.insert(words.end(), arith_words.begin(), arith_words.end());
  words.insert(words.end(), unary_words.begin(), unary_words.end());
  for (const std::string_view condition : condition_words) {
    for (const char* prefix : {"b", "set", "mov"}) words.push_back(prefix + std::string(condition));
  }
  return words;
}

}  // namespace

void TextReader::read_body(std::size_t block) {
  in_ = blocks_[block];
  body_ = &program_.blocks[block].body;
  block_names_ = &named_.names.blocks[block];
  labels_ = Table<LocalLabel>();
  scope_ = Scope();
  // The scope holds views, and the block's list of names moves as it grows.
  const std::vector<std::string> own_variables = block_names_->variables;
  for (std::uint32_t i = 0; i < own_variables.size(); ++i) scope_.variables[own_variables[i]] = {false, i};

  while (!in_.done()) {
    const Cursor start = in_;
    try {
      const Operation operation = read_operation();
      if (in_.peek().is(",")) reject(in_.peek().span, "this instruction has too many operands");
      body_->code.push_back({operation, in_.since(start.peek())});
    } catch (const Rejected& rejected) {
      throw rejected.diagnostic.rule == "Syntax" ? Rejected(with_usage(rejected.diagnostic, start)) : rejected;
    }
    in_.accept(";");
  }

  std::vector<std::string> placed;
  const Token* missing = nullptr;
  for (const auto& [name, label] : labels_) {
    if (label.placed) placed.emplace_back(name);
    if (!label.placed && (missing == nullptr || label.first_use < missing)) missing = label.first_use;
  }
  if (missing != nullptr) reject_unknown(*missing, "local label", placed, "T-Label");
  scope_ = Scope();
}

Operation TextReader::read_operation() {
  if (in_.peek().is(".")) return place_label();
  const Token& word = in_.next();
  if (!word.is_name()) reject(word.span, fmt::format("expected an instruction, found '{}'", printable(word.text)));
  for (const auto reader : {&TextReader::read_data_move, &TextReader::read_control, &TextReader::read_family,
                            &TextReader::read_vector_operation}) {
    if (const std::optional<Operation> operation = (this->*reader)(word.text)) return *operation;
  }
  reject_unknown(word, "instruction", all_mnemonics());
}

// Braced initialisers are evaluated from left to right, so each reads its operands in order.
std::optional<Operation> TextReader::read_data_move(std::string_view word) {
  if (word == "mov") return Mov{register_then(), read_operand()};
  if (word == "ld") return Mov{register_then(), read_place()};
  if (word == "swap") return Swap{register_then(), read_register()};
  if (word == "malloc") return read_malloc();
  if (word == "unpack") return read_unpack();
  if (word == "salloc") return Salloc{in_.count("a number of slots")};
  if (word == "sfree") return Sfree{in_.count("a number of slots")};
  if (word == "update") return read_update();
  if (word != "st") return std::nullopt;
  const Operand place = read_place();
  in_.expect(",");
  const Store store{place, read_operand(), !in_.accept(",")};
  if (!store.barrier) in_.expect("nobarrier");
  return store;
}

std::optional<Operation> TextReader::read_control(std::string_view word) {
  if (word == "jmp") return Jump{read_operand()};
  if (word == "call") return Call{read_operand(), in_.accept(",") ? read_label() : LabelId::None};
  if (word == "ret" || word == "raise") return Return{word == "raise"};
  if (word == "switch") return read_switch();
  if (word == "nop") return Nop{};
  if (word == "meter") return Meter{static_cast<std::uint32_t>(in_.integer("an amount of fuel", 1, INT32_MAX))};
  if (word == "probe") return Probe{};
  if (word == "bnz" || word == "bz") {
    return Branch{{word == "bz" ? Condition::Equal : Condition::NotEqual, operand_then(), Operand::integer(0)},
                  read_operand()};
  }
  if (word == "align") {
    const auto bytes = static_cast<std::uint8_t>(in_.integer("an alignment", 1, 128));
    if (!std::has_single_bit(bytes)) reject(in_.last().span, "an alignment is a power of two");
    return Nop{bytes};
  }
  if (word != "halt" && word != "uncaught") return std::nullopt;
  in_.expect("[");
  const Halt halt{read_type(), word == "uncaught"};
  in_.expect("]");
  return halt;
}

// Arithmetic, and the instructions that have a form for each condition.
std::optional<Operation> TextReader::read_family(std::string_view word) {
  if (const auto op = meaning<ArithOp>(arith_words, word))
    return Arith{*op, register_then(), register_then(), read_operand()};
  if (const auto op =
          word.ends_with("32") ? meaning<ArithOp>(arith_words, word.substr(0, word.size() - 2)) : std::nullopt;
      op && has_narrow_form(*op))
    return Arith{*op, register_then(), register_then(), read_operand(), true};
  if (const auto op = meaning<UnaryOp>(unary_words, word)) return Unary{*op, register_then(), read_operand()};
  if (word == "lea") return read_scale();
  if (word == "wmul" || word == "wdiv") return Wide{word == "wdiv", read_operand()};
  if (const auto condition = condition_after("set", word))
    return Set{register_then(), {*condition, operand_then(), read_operand()}};
  if (const auto condition = condition_after("b", word))
    return Branch{{*condition, operand_then(), operand_then()}, read_operand()};
  if (const auto condition = condition_after("mov", word)) {
    return Select{register_then(), {*condition, operand_then(), operand_then()}, read_operand()};
  }
  return std::nullopt;
}

std::optional<Operation> TextReader::read_vector_operation(std::string_view word) {
  if (word == "vst") {
    const Operand place = read_vector_place();
    in_.expect(",");
    return PackedStore{place, read_register()};
  }
  const auto* const found = std::ranges::find(packed_words, word, &PackedWord::word);
  if (found == packed_words.end()) return std::nullopt;
  const Reg target = register_then();
  if (found->op == PackedOp::Load) return Packed{found->op, target, read_vector_place()};
  return Packed{found->op, target, found->op == PackedOp::Splat ? read_operand() : Operand::of(read_register())};
}

Update TextReader::read_update() {
  const std::optional<ArithOp> op = meaning<ArithOp>(arith_words, in_.peek().text);
  if (!op || !has_update_form(*op)) in_.expected("'add', 'sub', 'and', 'or' or 'xor'");
  in_.next();
  const Operand place = read_place();
  in_.expect(",");
  return {*op, place, read_operand()};
}

Label TextReader::place_label() {
  const LabelId id = read_label();
  labels_.at(in_.last().text).placed = true;
  in_.expect(":");
  LabelInfo info{in_.accept("loop")};
  if (in_.peek().is("{")) info.hints = read_registers(true);
  if (info.loop && in_.accept("frame")) info.frame = in_.count("a number of slots");
  if (in_.accept("where")) info.invariants = read_invariants();
  body_->labels[index(id)] = std::move(info);
  return {id};
}

Scale TextReader::read_scale() {
  Scale scale{register_then(), Reg::None, read_register(), 1, 0};
  if (in_.peek().is("+") && in_.peek(1).is_name()) {
    in_.next();
    scale.base = std::exchange(scale.index, read_register());
  }
  if (in_.accept("*")) {
    scale.scale = static_cast<std::uint8_t>(in_.integer("a scale", 1, 8));
    if (!std::has_single_bit(scale.scale)) reject(in_.last().span, "a scale is 1, 2, 4 or 8");
  }
  if (in_.accept("+")) scale.offset = static_cast<std::int32_t>(in_.integer("an offset", INT32_MIN, INT32_MAX));
  return scale;
}

Switch TextReader::read_switch() {
  Switch table{read_register(), in_.accept("["), 0, 0, static_cast<std::uint32_t>(body_->tables.size())};
  if (table.by_tag) {
    in_.expect("0");
    in_.expect("]");
  }
  in_.expect(",");
  table.first = static_cast<std::uint32_t>(in_.integer("the first case", 0, small_limit - 1));
  in_.expect(",");
  in_.list("[", "]", [&] {
    body_->tables.push_back(read_label());
    ++table.count;
  });
  return table;
}

Malloc TextReader::read_malloc() {
  const Reg target = read_register();
  const bool exact = in_.accept("as");
  const Kind kind = !exact && in_.accept("env") ? Kind::Env : Kind::Tuple;
  const TypeId type = exact ? read_type() : types_.make({kind}, read_types());
  Malloc malloc = fitted_malloc(types_, target, type);
  while (in_.accept(",")) {
    if (in_.accept("words")) {
      malloc.words = static_cast<std::uint32_t>(in_.integer("a number of words", 1, abi::max_tuple));
    } else if (in_.accept("scanned") || in_.accept("unscanned")) {
      malloc.scanned = in_.last().is("scanned");
    } else {
      in_.expected("'words', 'scanned' or 'unscanned'");
    }
  }
  return malloc;
}

// A variable that is already in scope keeps its number, and T-Unpack refuses it.
Unpack TextReader::read_unpack() {
  in_.expect("[");
  const Token& name = type_name("a type variable");
  in_.expect(",");
  const Reg target = read_register();
  in_.expect("]");
  in_.expect(",");
  const Operand source = read_operand();
  const Variable next{false, static_cast<std::uint32_t>(block_names_->variables.size())};
  const auto [entry, fresh] = scope_.variables.emplace(name.text, next);
  if (fresh) block_names_->variables.emplace_back(name.text);
  return {entry->second.number, target, source};
}

Reg TextReader::register_then() {
  const Reg reg = read_register();
  in_.expect(",");
  return reg;
}

Operand TextReader::operand_then() {
  const Operand operand = read_operand();
  in_.expect(",");
  return operand;
}

}  // namespace tal
