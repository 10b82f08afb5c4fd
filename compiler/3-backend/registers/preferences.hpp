// The register that each temporary would best be in. Granting these wishes is what coalesces moves.
#pragma once

#include <vector>

#include "compiler/3-backend/code.hpp"

namespace talc::backend {

class Preferences {
 public:
  explicit Preferences(const Function& function);

  // A machine register of the temporary's own kind, or None.
  [[nodiscard]] Reg of(Temp temp) const;
  void prefer(Temp temp, Reg reg) { wishes_[index(temp)].reg = reg; }
  // The block parameter that the temporary flows into, or None.
  [[nodiscard]] Temp partner(Temp temp) const { return wishes_[index(temp)].partner; }

 private:
  struct Wish {
    Reg reg = Reg::None;
    Temp partner = Temp::None;
    std::uint32_t calls = 0;  // how many lie after the use that wants `reg`
  };

  void note(const Instruction& instruction);
  void note_edges(const Block& block);
  void want(Temp temp, Reg reg);
  void define(Temp temp);
  void tie(const Value& operand, Temp result);

  const Function& function_;
  std::vector<Wish> wishes_;
  std::uint32_t calls_ = 0;
};

}  // namespace talc::backend
