// A block's instructions in aligned columns: the place, the TAL, the x86-64 if there is any, and a remark.
#pragma once

#include <string>
#include <vector>

#include "verifier/report/refusals/evidence_text.hpp"

namespace tal {

class Listing {
 public:
  // The wording must have entered the block.
  Listing(const Wording& wording, BlockId block);

  void add_header();
  void add(std::size_t instruction, std::string remark, bool failed = false);
  void add_undecoded(Span span);
  void add_gap();
  [[nodiscard]] std::string text(bool colour) const;

 private:
  struct Row {
    std::string position;
    std::string tal;
    std::string machine = {};
    std::string remark = {};
    bool failed = false;
  };
  [[nodiscard]] std::string position(Span span) const;
  void add_rows(Row first, Span span);

  const Wording& wording_;
  BlockId id_;
  const Block& block_;
  std::vector<Row> rows_;
  Span disassembled_;
};

}  // namespace tal
