#include "tests/model/transcript.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "tests/support/process.hpp"

namespace model {
namespace {

using namespace tal;

constexpr std::size_t max_tree = 200'000;

class Transcriber {
 public:
  explicit Transcriber(const Program& program) : program_(program) {}

  std::optional<std::string> whole() {
    put(program_.types.data_types, program_.blocks, program_.statics, program_.imports, program_.exports,
        program_.constants, program_.main, program_.metered);
    if (too_large_) return std::nullopt;
    return fmt::format("program {:x} {}{}", known_.size(), table_, out_);
  }

 private:
  struct Known {
    std::size_t place;
    std::size_t size;  // as a tree
  };

  template <class... Items>
  void put(const Items&... items) {
    (one(items), ...);
  }
  template <class Item>
  void unless(const Item& item, const Item& absent) {
    item == absent ? put(false) : put(true, item);
  }

  template <class Number>
  requires std::is_integral_v<Number> || std::is_enum_v<Number>
  void one(Number number) { fmt::format_to(std::back_inserter(out_), "{:x} ", static_cast<std::int64_t>(number)); }
  template <class Item>
  void one(const std::vector<Item>& items) {
    put(items.size());
    for (const Item& item : items) one(item);
  }
  void one(const char* word) { (out_ += word) += ' '; }
  void one(const std::string& bytes) { one(std::vector<unsigned char>(bytes.begin(), bytes.end())); }
  void one(TypeId type) { put(listed(type).place); }

  Known listed(TypeId id) {
    if (const auto found = known_.find(id); found != known_.end()) return found->second;
    const Type type = program_.types[id];
    std::size_t size = type.kind == Kind::Bound ? type.id + 1 : 1;
    for (const Part part : type.parts) size = std::min(size + listed(part.type).size, max_tree);
    too_large_ = too_large_ || size >= max_tree;
    std::swap(out_, table_);
    node(type);
    std::swap(out_, table_);
    return known_.emplace(id, Known{known_.size(), size}).first->second;
  }

  void node(const Type& type) {
    constexpr std::array kinds{"never", "int",   "float", "string",  "bytes",  "range", "bound", "free",
                               "array", "tuple", "env",   "closure", "exists", "data",  "file",  "code"};
    put(kinds.at(index(type.kind)));
    const bool variable = type.kind == Kind::Bound || type.kind == Kind::Free;
    if (variable || type.kind == Kind::Data || type.kind == Kind::Code) put(type.id);
    if (type.kind == Kind::Range || type.kind == Kind::Data) put(type.low, type.high);
    if (!variable) put(std::vector(type.parts.begin(), type.parts.end()));
  }

  void one(const Part& part) { put(part.type, part.tag); }
  void one(const DataType& data) { put(data.parameters, data.constants, data.payloads); }
  void one(const Static& data) { put(data.type, data.fields); }
  void one(const Signature& signature) { put(signature.parameters, signature.result); }
  void one(const Import& import) { put(import.name, import.signature); }
  void one(const Export& offer) { put(offer.name, offer.signature, offer.block); }
  void one(const LabelInfo& info) { put(info.loop, info.frame, info.hints, info.invariants); }
  void one(const Invariant& invariant) { put(invariant.constant, invariant.terms); }
  void one(const Invariant::Term& term) { put(term.reg, term.coefficient); }
  void one(const Addend& addend) { put(addend.fact, addend.times); }
  void one(const Hint& hint) {
    put(hint.reg);
    unless(hint.type, TypeId::Never);
    put(hint.fixed);
  }
  void one(const Block& block) {
    body_ = &block.body;
    put(block.type, body_->code, body_->labels, body_->linear, body_->sums);
  }

  void one(const Coercion& coercion) {
    constexpr std::array forms{"instantiate", "pack", "cast", "reinterpret"};
    put(forms.at(index(coercion.form)));
    if (coercion.form == Coercion::Form::Pack) put(coercion.witness);
    if (coercion.form != Coercion::Form::Reinterpret) put(coercion.type);
  }

  void one(const Operand& operand) {
    using Form = Operand::Form;
    constexpr std::array forms{"register",     "integer", "real", "string", "block",  "static",  "field",
                               "static-field", "element", "byte", "label",  "import", "service", "junk"};
    put(forms.at(index(operand.form)));
    if (operand.form == Form::Register) {
      put(operand.reg);
    } else if (operand.form == Form::Field) {
      put(operand.reg, operand.value);
    } else if (operand.form == Form::StaticField) {
      put(operand.static_id(), operand.static_word());
    } else if (operand.form == Form::Element || operand.form == Form::Byte) {
      put(operand.reg);
      unless(operand.index_reg(), Reg::None);
      put(operand.displacement(), operand.count());
    } else if (operand.form != Form::Junk) {
      put(operand.value);
    }
    std::vector<Coercion> chain;
    for (CoercionId id = operand.coercion; id != CoercionId::None; id = chain.back().inner)
      chain.push_back(program_.coercions[index(id)]);
    std::ranges::reverse(chain);
    put(chain);
  }

  void one(const Test& test) { put(index(test.condition) / 2, index(test.condition) % 2, test.left, test.right); }

  void one(const Instruction& instruction) {
    visit([this](const auto& operation) { this->one(operation); }, instruction.operation);
  }
  void one(const Label& label) { put("label", label.id); }
  void one(const Nop& /*nop*/) { put("nop"); }
  void one(const Mov& mov) { put("mov", mov.target, mov.source); }
  void one(const Swap& swap) { put("swap", swap.left, swap.right); }
  void one(const Store& store) { put("store", store.place, store.source, store.barrier); }
  void one(const Update& update) { put("update", update.op, update.place, update.source); }
  void one(const Unary& unary) { put("unary", unary.op, unary.target, unary.source); }
  void one(const Wide& wide) { put("wide", wide.divide, wide.right); }
  void one(const PackedStore& store) { put("packed-store", store.place, store.source); }
  void one(const Set& set) { put("set", set.target, set.test); }
  void one(const Select& select) { put("select", select.target, select.test, select.source); }
  void one(const Branch& branch) { put("branch", branch.test, branch.target); }
  void one(const Jump& jump) { put("jump", jump.target); }
  void one(const Return& exit) { put("return", exit.raise); }
  void one(const Halt& halt) { put("halt", halt.type, halt.uncaught); }
  void one(const Malloc& malloc) { put("malloc", malloc.target, malloc.type, malloc.words, malloc.scanned); }
  void one(const Unpack& unpack) { put("unpack", unpack.variable, unpack.target, unpack.source); }
  void one(const Salloc& salloc) { put("salloc", salloc.slots); }
  void one(const Sfree& sfree) { put("sfree", sfree.slots); }
  void one(const Meter& meter) { put("meter", meter.fuel); }
  void one(const Probe& /*probe*/) { put("probe"); }
  void one(const Arith& arith) {
    on_floats(arith.op) ? put("float", index(arith.op) - index(ArithOp::FloatAdd))
                        : put("arith", arith.op, arith.narrow);
    put(arith.target, arith.left, arith.right);
  }
  void one(const Scale& scale) {
    put("scale", scale.target);
    unless(scale.base, Reg::None);
    put(scale.index, scale.scale, scale.offset);
  }
  void one(const Packed& packed) {
    static const std::map<PackedOp, const char*> names{{PackedOp::Load, "load"},
                                                       {PackedOp::Splat, "splat"},
                                                       {PackedOp::Move, "move"},
                                                       {PackedOp::Low, "low"},
                                                       {PackedOp::Signs, "signs"}};
    names.contains(packed.op) ? put("packed", names.at(packed.op)) : put("packed", "lanewise", packed.op);
    put(packed.target, packed.source);
  }
  void one(const Switch& table) {
    const auto entries = std::span(body_->tables).subspan(table.table, table.count);
    put("switch", table.reg, table.by_tag, table.first, std::vector(entries.begin(), entries.end()));
  }
  void one(const Call& call) {
    put("call", call.target);
    unless(call.handler, LabelId::None);
  }

  const Program& program_;
  const Body* body_ = nullptr;
  std::map<TypeId, Known> known_;
  std::string table_;
  std::string out_;
  bool too_large_ = false;
};

}  // namespace

std::optional<std::string> transcript(const tal::Program& program) { return Transcriber(program).whole(); }

std::string transcript(const std::vector<std::vector<std::int64_t>>& lists) {
  std::string out = fmt::format("{:x} ", lists.size());
  for (const std::vector<std::int64_t>& list : lists) {
    out += fmt::format("{:x} ", list.size());
    for (const std::int64_t number : list) out += fmt::format("{:x} ", number);
  }
  return out;
}

std::vector<std::string> answers(const std::vector<std::string>& command, const std::vector<std::string>& transcripts) {
  // Extracted functions recurse over lists.
  std::vector<std::string> roomy{"bash", "-c", "ulimit -s hard && exec \"$@\"", "bash"};
  std::ranges::copy(command, std::back_inserter(roomy));
  const tests::Ran ran = tests::run(roomy, fmt::format("{}end ", fmt::join(transcripts, "")));
  std::vector<std::string> lines;
  std::istringstream out(ran.out);
  for (std::string line; std::getline(out, line);) lines.push_back(line);
  if (ran.status != 0 || lines.size() != transcripts.size())
    throw std::runtime_error(fmt::format("{} ended with status {}: {}", command.front(), ran.status, ran.err));
  return lines;
}

}  // namespace model
