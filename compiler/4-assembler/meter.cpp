// Makes a program pay for its work. A meter goes where the fuel in hand runs out, as late as it can, and pays for the
// longest way from there to the next loop head. So a loop has one in each round, and a short function none.
#include <algorithm>

#include "compiler/4-assembler/assembler.hpp"
#include "compiler/4-assembler/operands.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace talc::assembler {
namespace metering {

using namespace tal;

// No more than the checker knows at a point of the metered block. Where no path leads, it knows everything.
struct Hand {
  std::int64_t fuel = INT64_MAX;
  bool probed = true;
  bool framed = true;

  void meet(Hand other) { *this = {std::min(fuel, other.fuel), probed && other.probed, framed && other.framed}; }
};

bool ends_path(const Operation& operation) {
  return holds_alternative<Jump>(operation) || holds_alternative<Return>(operation) ||
         holds_alternative<Halt>(operation) || holds_alternative<Switch>(operation);
}

class Planner {
 public:
  Planner(const Program& program, const Body& body)
      : program_(program),
        body_(body),
        needs_(body.code.size() + 1),
        padding_(body.code.size() + 1),
        label_needs_(body.labels.size()),
        arrivals_(body.labels.size()) {}

  std::vector<Instruction> metered() {
    for (std::size_t i = body_.code.size(); i-- > 0;) look_back(i);
    top_up(padding_[0], padding_[0] + needs_[0], {});
    hand_.fuel -= padding_[0];
    for (std::size_t i = 0; i < body_.code.size(); ++i) copy(i);
    return std::move(code_);
  }

 private:
  // The price of all that the decoder will see in the instruction's bytes.
  [[nodiscard]] std::int64_t price(const Operation& operation) const {
    if (const auto* mov = get_if<Mov>(&operation))
      return std::max<std::int64_t>(1, std::ssize(coercions_of(program_, mov->source)));
    if (const auto* unary = get_if<Unary>(&operation)) return unary->op == UnaryOp::ToFloat ? 2 : 1;
    const auto* jump = get_if<Jump>(&operation);
    const auto* branch = get_if<Branch>(&operation);
    const bool leaves = holds_alternative<Call>(operation) ||
                        (jump != nullptr && jump->target.form != Operand::Form::Label) ||
                        (branch != nullptr && branch->target.form != Operand::Form::Label);
    return leaves ? 1 + abi::entry_fuel : 1;
  }

  // No meter can stand in padding, which no path may reach. So the instruction before it pays for it, and for the no-op
  // that the encoder may put before a label. needs_[i] leaves that out.
  void look_back(std::size_t i) {
    const Operation& operation = body_.code[i].operation;
    const std::int64_t onwards = padding_[i + 1] + needs_[i + 1];
    if (const auto* nop = get_if<Nop>(&operation)) {
      padding_[i] = padding_[i + 1] + 2 + nop->align / 8;
      needs_[i] = needs_[i + 1];
    } else if (const auto* label = get_if<Label>(&operation)) {
      padding_[i] = 1;
      needs_[i] = label_needs_[index(label->id)] = body_.labels[index(label->id)].loop ? 0 : onwards;
    } else {
      std::int64_t after = ends_path(operation) ? 0 : onwards;
      each_target(body_, operation, [&](LabelId label) { after = std::max(after, label_needs_[index(label)]); });
      if (holds_alternative<Call>(operation)) after = std::min<std::int64_t>(after, abi::kept_fuel);
      needs_[i] = price(operation) + after + (grows_stack(operation) ? 1 : 0);
    }
  }

  static bool grows_stack(const Operation& operation) {
    return holds_alternative<Salloc>(operation) || holds_alternative<Call>(operation);
  }

  // If there is less than `least` in hand, pays so that there is `enough`.
  void top_up(std::int64_t least, std::int64_t enough, Span span) {
    if (hand_.fuel >= least) return;
    const std::int64_t wanted = std::max(least, enough);
    code_.push_back({Meter{static_cast<std::uint32_t>(wanted - hand_.fuel + 1)}, span});
    hand_.fuel = wanted;
  }

  void place(LabelId label, std::size_t i) {
    const LabelInfo& info = body_.labels[index(label)];
    hand_.meet(arrivals_[index(label)]);
    if (info.loop) hand_ = {0, false, info.frame > 0};
    code_.push_back(body_.code[i]);
    top_up(padding_[i + 1] + (info.loop ? 1 : 0), padding_[i + 1] + needs_[i + 1], body_.code[i].span);
    hand_.fuel -= padding_[i + 1];
  }

  void copy(std::size_t i) {
    const auto& [operation, span] = body_.code[i];
    if (const auto* label = get_if<Label>(&operation)) return place(label->id, i);
    if (holds_alternative<Nop>(operation)) return code_.push_back(body_.code[i]);
    const bool probes = grows_stack(operation) && !hand_.probed && !hand_.framed;
    const std::int64_t due = price(operation) + (probes ? 1 : 0);
    const std::int64_t padding = ends_path(operation) ? 0 : padding_[i + 1];
    top_up(due + padding, needs_[i], span);
    if (probes) code_.push_back({Probe{}, span});
    code_.push_back(body_.code[i]);

    hand_ = {hand_.fuel - due, hand_.probed || probes, hand_.framed && !holds_alternative<Sfree>(operation)};
    if (const auto* frame = get_if<Salloc>(&operation)) hand_.framed = frame->slots > 0;
    if (holds_alternative<Call>(operation)) hand_.fuel = std::min<std::int64_t>(hand_.fuel, abi::kept_fuel);
    each_target(body_, operation, [&](LabelId label) { arrivals_[index(label)].meet(hand_); });
    hand_.fuel -= padding;
    if (ends_path(operation)) hand_ = {};
  }

  const Program& program_;
  const Body& body_;
  std::vector<std::int64_t> needs_;
  std::vector<std::int64_t> padding_;
  std::vector<std::int64_t> label_needs_;
  std::vector<Hand> arrivals_;
  Hand hand_{abi::entry_fuel, false, false};
  std::vector<Instruction> code_;
};

}  // namespace metering

void meter(tal::Program& program) {
  if (std::exchange(program.metered, true)) return;
  for (tal::Block& block : program.blocks) block.body.code = metering::Planner(program, block.body).metered();
}

}  // namespace talc::assembler
