#include "verifier/text/usage.hpp"

#include <fmt/format.h>

#include "verifier/text/vocabulary.hpp"

namespace tal {
namespace {

std::string usage_of(std::string_view mnemonic) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 9> forms{{
      {"mov", "mov rd, VALUE, with its target first"},
      {"ld", "ld rd, rs[FIELD]"},
      {"st", "st rd[FIELD], VALUE, with its target first"},
      {"malloc", "malloc rd[TYPE, …], with the type of each field"},
      {"unpack", "unpack[a, rd], VALUE"},
      {"bnz", "bnz r, LABEL"},
      {"bz", "bz r, LABEL"},
      {"jmp", "jmp LABEL, or jmp r"},
      {"halt", "halt[TYPE], with the type of r1"},
  }};
  for (const auto& [word, form] : forms) {
    if (mnemonic == word) return std::string(form);
  }
  if (meaning<ArithOp>(arith_words, mnemonic))
    return fmt::format("{} rd, rs, VALUE: only the last may be a number", mnemonic);
  if (meaning<UnaryOp>(unary_words, mnemonic)) return fmt::format("{} rd, VALUE", mnemonic);
  const bool branch = mnemonic.starts_with('b') && meaning<Condition>(condition_words, mnemonic.substr(1));
  return branch ? fmt::format("{} a, b, LABEL", mnemonic) : "";
}

// The tokens after the mnemonic, up to the end of its line or a semicolon.
std::vector<Token> rest_of_line(const Cursor& start) {
  std::vector<Token> rest;
  for (std::size_t i = 1;
       start.peek(i).form != Token::Form::End && !start.peek(i).starts_line && !start.peek(i).is(";"); ++i)
    rest.push_back(start.peek(i));
  return rest;
}

}  // namespace

Diagnostic with_usage(Diagnostic why, const Cursor& start) {
  constexpr std::array hardware{"rax", "rbx", "rcx", "rdx", "rsi", "rdi", "rbp", "rsp", "eax", "ebx", "ecx", "edx"};
  const Token& mnemonic = start.peek();
  const std::vector<Token> rest = rest_of_line(start);
  const std::string usage = usage_of(mnemonic.text);
  if (meaning<ArithOp>(arith_words, mnemonic.text) && rest.size() == 3 && rest[1].is(",")) {
    return {
        .span = {mnemonic.span.begin, rest[2].span.end},
        .message = fmt::format("{} takes three operands, a target and two sources, but has two here", mnemonic.text),
        .notes = {
            fmt::format("to change {1} in place, write {0} {1}, {1}, {2}", mnemonic.text, rest[0].text, rest[2].text)}};
  }
  const auto names_hardware = [&](const Token& token) { return std::ranges::count(hardware, token.text) > 0; };
  if (std::ranges::any_of(rest, names_hardware)) {
    why.notes.emplace_back("the registers are called r1, r2, r3 and so on");
  } else if (!usage.empty()) {
    why.notes.push_back("this instruction is written " + usage);
  } else if (start.last().is(";") && !mnemonic.starts_line) {
    why.notes.emplace_back("a ; only ends an instruction; a comment starts with // or %");
  }
  return why;
}

}  // namespace tal
