#include <fmt/core.h>

#include "compiler/calculi/core/names.hpp"
#include "compiler/machines/cam/code.hpp"
#include "compiler/machines/cam/machine.hpp"

namespace talc::cam {
namespace {

struct Speller {
  std::string operator()(Fst /*fst*/) const { return "FST"; }
  std::string operator()(Snd snd) const { return snd.times == 1 ? "SND" : fmt::format("SND × {}", snd.times); }
  std::string operator()(const Load& load) const { return "LOAD " + tal::printable(load.written); }
  std::string operator()(const LoadText& load) const { return "LOAD " + string_literal(load.text); }
  std::string operator()(Push push) const { return fmt::format("PUSH @{}", index(push.block)); }
  std::string operator()(PushNil /*push*/) const { return "PUSH NIL"; }
  std::string operator()(Dupl /*dupl*/) const { return "DUPL"; }
  std::string operator()(Swap /*swap*/) const { return "SWAP"; }
  std::string operator()(Cons /*cons*/) const { return "CONS"; }
  std::string operator()(Split /*split*/) const { return "SPLIT"; }
  std::string operator()(Irot3 /*rotate*/) const { return "IROT3"; }
  std::string operator()(SetFst /*set*/) const { return "SET_FST"; }
  std::string operator()(Branch branch) const {
    return fmt::format("BRANCH @{} @{}", index(branch.yes), index(branch.no));
  }
  std::string operator()(Call /*call*/) const { return "CALL"; }
  std::string operator()(Return /*leave*/) const { return "RETURN"; }
  std::string operator()(Operate operate) const {
    if (operate.prim == Prim::Equal) return "EQ";
    if (operate.prim == Prim::Less) return "LT";
    std::string name(name_of(operate.prim));
    for (char& c : name) c = c >= 'a' ? static_cast<char>(c - 'a' + 'A') : c;
    return operate.prim == Prim::MakeArray ? fmt::format("{} {}", name, operate.count) : name;
  }
  std::string operator()(Drop /*drop*/) const { return "DROP"; }
  std::string operator()(Flip flip) const { return fmt::format("FLIP {}", flip.count); }
  std::string operator()(Make make) const { return fmt::format("MAKE {} {}", make.tag, make.count); }
  std::string operator()(GetField get) const { return fmt::format("FIELD {}", get.field); }
  std::string operator()(SetField set) const { return fmt::format("SET_FIELD {}", set.field); }
  std::string operator()(const Select& select) const {
    std::string text = "SWITCH";
    for (const auto& [tag, block] : select.cases) text += fmt::format(" {}:@{}", tag, index(block));
    return select.fallback ? fmt::format("{} _:@{}", text, index(*select.fallback)) : text;
  }
  std::string operator()(Try attempt) const { return fmt::format("TRY @{}", index(attempt.handler)); }
  std::string operator()(EndTry /*end*/) const { return "END_TRY"; }
  std::string operator()(Raise /*raise*/) const { return "RAISE"; }
  std::string operator()(const CallHost& call) const { return "HOST " + tal::printable(call.name); }
  std::string operator()(Abort abort) const { return abort.stop == Stop::Fail ? "FAIL" : "EXIT"; }
  std::string operator()(Halt /*halt*/) const { return "HALT"; }
};

}  // namespace

std::string show(const Instruction& instruction) { return boost::variant2::visit(Speller{}, instruction); }

std::vector<f::Line> print_lines(const f::Program& program) {
  std::vector<std::vector<Span>> spans;
  const Code code = compile(program, &spans);
  std::vector<f::Line> lines;
  for (std::size_t block = 0; block < code.size(); ++block) {
    lines.push_back({fmt::format("@{}:", block), {}});
    for (std::size_t i = 0; i < code[block].size(); ++i)
      lines.push_back({"  " + show(code[block][i]), spans[block][i]});
  }
  return lines;
}

}  // namespace talc::cam
