#include "tests/verifier/costly.hpp"

#include "compiler/4-assembler/assembler.hpp"
#include "verifier/text/parser.hpp"

namespace costly {
namespace {

std::string repeat(const std::string& text, unsigned first, unsigned count, const std::string& between = "\n") {
  std::string all;
  for (unsigned i = first; i < first + count; ++i) {
    for (const char letter : text) all += letter == '#' ? std::to_string(i) : std::string(1, letter);
    if (i + 1 < first + count) all += between;
  }
  return all;
}

}  // namespace

std::string Family::object(unsigned repetitions) const {
  tal::SourceMap sources;
  const std::string text =
      "main: code[]{}. mov r1, 0; halt[int]\n" + start + "\n" + repeat(repeated, 0, repetitions) + "\n" + end;
  tal::NamedProgram named = tal::parse_program(sources.add("costly.tal", text));
  named.program.types.set_budget(INT64_MAX);
  talc::assembler::legalise(named.program);
  return talc::assembler::write_object(named);
}

std::vector<Family> families() {
  const std::string frame = "f: code[]{r1: int, r2: int}. salloc 4000\n";
  const auto fill = [](const std::string& value) { return repeat("mov s#, " + value, 0, 4000) + "\n"; };
  const std::string end = ".end: halt[int]";
  const std::string registers = "{r1: int, " + repeat("r#: int", 2, 4000, ", ") + "}";
  const std::string wide = "<" + repeat("int^0", 0, 3000, ", ") + ">";
  const std::string chain = "type t0[a] = a\n" + repeat("array[", 0, 500, "").insert(0, "type deep[a] = ") + "a" +
                            std::string(500, ']') + "\n";
  return {
      {"joins", frame + fill("2") + "bz r1, .end\n" + fill("3"), "bz r2, .end", end},
      {"renamings", frame + fill("r1") + "bz r1, .end\n" + fill("r2"), "bz r2, .end", end},
      {"narrowed copies", frame + fill("r2") + "bz r1, .end", "bgeu r2, 5, .end", end},
      {"an idle frame", "f: code[]{r1: int, r2: int}. salloc 49152", "bltu r2, 5, .end", end},
      {"new frames", "f: code[]{r1: int}.", "salloc 49152; sfree 49152", end},
      {"waiting labels", "f: code[]{r1: int, r2: int}. salloc 49152",
       "bz r2, .l#; bz r1, .m#; .m#: nop; bz r1, .end; .l#: nop", end},
      {"hints", frame + fill("r1") + ".again: loop {r1, " + repeat("s#", 0, 4000, ", ") + "} frame 4000\n" + fill("3"),
       "bz r1, .again", end},
      {"arguments", "f: code[]" + registers + ".", "bz r1, f", end},
      {"results", "g: code[]{} -> " + registers + ". jmp g\nf: code[]{r1: int}.", "call g", end},
      {"instantiations", chain + "g: code[a]{r1: deep[a]}. jmp main\nf: code[]{r1: int}.",
       "mov r2, g[int]; mov r2, g[float]", end},
      {"packages", chain + "f: code[]{r1: int, r2: deep[int]}.", "mov r3, pack[int, r2] as exists a. deep[a]", end},
      {"flags", "f: code[]{r1: int, r2: " + wide + "}.",
       "mov r3, r2; st r3[0], r1, nobarrier; mov r3, r2; st r3[1], r1, nobarrier", end},
      {"allocations", "type wide = " + wide + "\nf: code[]{r1: int}.", "malloc r2 as wide", end},
      {"casts", "type wide = " + wide + "\ng: code[]{r2: wide}. jmp main\nf: code[]{r1: int, r2: wide}. st r2[0], 1",
       "bz r1, g", end},
      {"hidden types", "f: code[]{r1: int, r2: " + repeat("exists a#.", 0, 1500, " ") + " int}.", "beq r2, r2, .end",
       end},
      {"type variables",
       "f: code[" + repeat("a#", 0, 2000, ", ") + "]{r1: int, r2: <" + repeat("a#", 0, 2000, ", ") + ">}.",
       "mov r3, f[a0]; mov r3, f[a1]", end},
      {"old facts", "f: code[]{r1: int, r2: int, r3: int}. .start: where r1 >= r1", "add r4, r3, r2; bge r4, r1, .end",
       end},
  };
}

}  // namespace costly
