// Watches the checker go through each block, and drops what it turned out not to need. The result is
// checked again, so a wrong guess here costs only the saving.
#include <algorithm>

#include "compiler/4-assembler/assembler.hpp"
#include "compiler/4-assembler/operands.hpp"
#include "verifier/prover/find_sum.hpp"
#include "verifier/prover/prover.hpp"

namespace talc::assembler {
namespace minimal {

using namespace tal;

class Watcher : public Observer {
 public:
  explicit Watcher(Program& program) : program_(program), types_(program.types) {}

  void start(const Body& body) {
    body_ = &body;
    facts_ = nullptr;
    needless_.assign(body.code.size(), false);
    fell_into_.assign(body.code.size(), false);
    labels_.assign(body.labels.size(), {});
  }

  void reason(Facts& facts) override { facts_ = &facts; }

  void before(std::size_t instruction, const State* state) override {
    at_ = instruction;
    fell_into_[at_] = state != nullptr;
    if (state == nullptr) return;
    const Operation& operation = body_->code[at_].operation;
    if (const auto* mov = get_if<Mov>(&operation)) needless_[at_] = changes_nothing(*mov, *state);
    if (const auto* branch = get_if<Branch>(&operation)) needless_[at_] = never_taken(branch->test, *state);
  }

  void after(std::size_t instruction, const State* /*state*/) override {
    if (const auto* label = get_if<Label>(&body_->code[instruction].operation)) labels_[index(label->id)].placed = true;
  }

  void premise(Premise premise, const Evidence& evidence, bool /*holds*/) override {
    if (premise == Premise::StoreBarrier) needless_[at_] = evidence.number == 0;
  }

  void edge(LabelId label, const State& state) override {
    Inference& inferred = labels_[index(label)];
    const std::vector<Hint>& hints = body_->labels[index(label)].hints;
    if (inferred.placed) return;
    for (std::size_t i = 0; i < hints.size(); ++i) {
      const TypeId type = state[hints[i].reg].type;
      if (i == inferred.types.size()) inferred.types.push_back(type);
      inferred.types[i] = types_.join(inferred.types[i], type);
    }
  }

  // The watched body without what it can spare.
  [[nodiscard]] Body reduced() const {
    Body result{{}, body_->labels, body_->tables};
    for (std::size_t i = 0; i < labels_.size(); ++i) drop_hints(result.labels[i], labels_[i].types);

    // A label that only dropped branches went to goes too, with the code after it.
    std::vector<bool> wanted(labels_.size());
    bool live = true;
    result.code.reserve(body_->code.size());
    for (std::size_t i = 0; i < body_->code.size(); ++i) {
      Instruction instruction = body_->code[i];
      live = live && fell_into_[i];
      if (const auto* label = get_if<Label>(&instruction.operation)) {
        live = live || wanted[index(label->id)] || result.labels[index(label->id)].loop;
      }
      if (auto* store = get_if<Store>(&instruction.operation)) {
        store->barrier = store->barrier && !needless_[i];
      } else if (needless_[i]) {
        continue;
      }
      if (!live && !holds_alternative<Nop>(instruction.operation)) continue;
      each_target(result, instruction.operation, [&](LabelId label) { wanted[index(label)] = true; });
      result.code.push_back(instruction);
    }
    return result;
  }

 private:
  struct Inference {
    std::vector<TypeId> types;  // for each hint, the join of the paths from above
    bool placed = false;
  };

  [[nodiscard]] bool as_good(TypeId found, TypeId declared) const {
    const bool integer = declared == TypeId::Int || types_.kind(declared) == Kind::Range;
    return found == declared || (integer && types_.kind(found) == Kind::Range) ||
           types_.unfold(found) == types_.unfold(declared);
  }

  [[nodiscard]] bool changes_nothing(const Mov& mov, const State& state) const {
    if (mov.source.form != Operand::Form::Register || mov.source.reg != mov.target ||
        mov.source.coercion == CoercionId::None)
      return false;
    const Coercion& coercion = program_.coercions[index(mov.source.coercion)];
    return coercion.form == Coercion::Form::Cast && coercion.inner == CoercionId::None &&
           as_good(state[mov.target].type, coercion.type);
  }

  // Of a bounds check.
  [[nodiscard]] bool never_taken(const Test& test, const State& state) const {
    const Cell position = state[test.left.reg];
    const Cell array = state[test.right.reg];
    const Kind kind = types_.kind(array.type);
    if (test.condition != Condition::AboveEqual || !test.left.plain(Operand::Form::Register) ||
        test.right != Operand::field(test.right.reg, 0) || !types_.subtype(position.type, TypeId::Int) ||
        (kind != Kind::Array && kind != Kind::String && kind != Kind::Bytes))
      return false;
    if (state.knows({position.value, array.value})) return true;
    if (facts_ == nullptr) return false;
    const Linear& index = facts_->form(position.value);
    return provable(*facts_, state.known, index) &&
           provable(*facts_, state.known, facts_->form(array.value).minus(index).minus({1}));
  }

  void drop_hints(LabelInfo& label, const std::vector<TypeId>& inferred) const {
    for (std::size_t i = 0; i < inferred.size(); ++i) {
      Hint& hint = label.hints[i];
      // A loop head widens what it keeps, and the certificate has no way to keep an overflow register.
      if (label.loop && (types_.kind(hint.type) == Kind::Range || is_overflow(hint.reg))) continue;
      if (as_good(inferred[i], hint.type)) hint.type = TypeId::Never;
    }
    if (!label.loop) std::erase_if(label.hints, [](Hint hint) { return hint.type == TypeId::Never; });
  }

  Program& program_;
  Types& types_;
  const Body* body_ = nullptr;
  const Facts* facts_ = nullptr;  // in a linear block
  std::size_t at_ = 0;
  std::vector<bool> needless_;  // of a store: its barrier
  std::vector<bool> fell_into_;
  std::vector<Inference> labels_;
};

// With one path to a label, its hints can only forget something.
Body without_lone_hints(Body body) {
  std::vector<unsigned> paths(body.labels.size());
  bool falls = true;
  for (const Instruction& instruction : body.code) {
    const Operation& operation = instruction.operation;
    if (const auto* label = get_if<Label>(&operation)) paths[index(label->id)] += falls ? 1 : 0;
    each_target(body, operation, [&](LabelId label) { ++paths[index(label)]; });
    if (holds_alternative<Nop>(operation)) continue;
    falls = !holds_alternative<Jump>(operation) && !holds_alternative<Return>(operation) &&
            !holds_alternative<Halt>(operation) && !holds_alternative<Switch>(operation);
  }
  for (std::size_t i = 0; i < paths.size(); ++i) {
    if (paths[i] == 1 && !body.labels[i].loop) body.labels[i].hints.clear();
  }
  return body;
}

class Minimiser {
 public:
  explicit Minimiser(Program& program) : watcher_(program), watched_(program, &watcher_), prover_(program) {
    watched_.check_declarations();
  }

  void minimise(BlockId block, Body& body) {
    Body lean = without_lone_hints(body);
    // Most blocks need no prover, and pass at the first try.
    const bool plain = !lean.linear && !has_invariants(lean) && watch(block, lean);
    if (!plain && prover_.justify(block, lean)) {
      lean = body;
      if (const std::optional<Refusal> refusal = prover_.justify(block, lean)) throw Refusal(*refusal);
    }
    if (!plain) watch(block, lean);
    Body reduced = watcher_.reduced();
    body = std::move(prover_.justify(block, reduced) ? lean : reduced);
    if (body.linear) drop_unused_facts(block, body);
  }

 private:
  bool watch(BlockId block, const Body& body) try {
    watcher_.start(body);
    watched_.check_block(block, body);
    return true;
  } catch (const Refusal&) {
    return false;
  }

  // Invariants are only in the way if every access has its test.
  void drop_unused_facts(BlockId block, Body& body) {
    Body plain = body;
    plain.linear = false;
    for (LabelInfo& label : plain.labels) label.invariants.clear();
    if (!prover_.find_sums(block, plain)) body = std::move(plain);
  }

  Watcher watcher_;
  Checker watched_;
  Prover prover_;
};

}  // namespace minimal

void minimise(tal::Program& program) {
  // The budget that the program came with is for checking it once.
  program.types.set_budget(INT64_MAX);
  minimal::Minimiser minimiser(program);
  for (std::uint32_t i = 0; i < program.blocks.size(); ++i) minimiser.minimise(tal::BlockId{i}, program.blocks[i].body);
}

}  // namespace talc::assembler
