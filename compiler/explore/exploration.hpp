// All that the explorer shows of a program, gathered from the compiler, the checker and the abstract machine.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/calculi/f/derivation.hpp"
#include "compiler/driver/folding.hpp"
#include "compiler/explore/graph.hpp"
#include "compiler/explore/recording.hpp"
#include "compiler/explore/type_translations.hpp"
#include "verifier/report/derivations/derivation.hpp"

namespace talc::explore {

using driver::Line;

struct Listing {
  std::string stage;  // as --stage names it
  std::vector<Line> lines;
  std::vector<driver::Fold> folds;
};

// One way down from the source. If it did not get to the end, `note` says why.
struct Translation {
  std::string title;
  std::vector<TranslatedType> types = {};  // by Exploration::Term::type
  std::vector<Listing> listings = {};
  std::string note = {};
  std::vector<std::uint32_t> block_starts = {};  // each block's first instruction
  tal::Derivation derivation = {};
  std::vector<Node> graph = {};
  Recording recording = {};
};

struct Exploration {
  // A step of the derivation in System F, with its place. Terms of one type have the same number for it.
  struct Term {
    f::Step step;
    tal::Span span;
    std::size_t type;
  };

  std::vector<tal::Finding> errors;
  std::vector<tal::Span> expressions;  // every term of the source
  std::vector<Term> terms;
  std::string signature;
  std::vector<Translation> translations;
  std::size_t opening = 0;  // the translation to show first
};

struct Wishes {
  enum class Translations : std::uint8_t {
    None,
    Own,      // that of the compilation's mode
    Fitting,  // -O0 for a small program, and otherwise the optimised one
    Several,  // its own, the fitting one, and the paper's or else the optimised one
  };
  Translations translations = Translations::Several;
  bool recording = true;
  bool support = true;  // whether blocks of nothing but support code get derivations
  std::string input = {};
};

// `compilation` has its files, and is advanced. Throws Failure only for a bug of ours.
Exploration explore(driver::Compilation& compilation, const Wishes& wishes = {});

}  // namespace talc::explore
