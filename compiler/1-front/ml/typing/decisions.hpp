// Decision trees for typed patterns. Building one also finds the cases that are missing or can never match.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "compiler/1-front/ml/typing/types.hpp"
#include "verifier/source/diagnostic.hpp"

namespace talc::ml {

// A part of the matched value. The whole is place 0.
enum class PlaceId : std::uint32_t {};

struct Place {
  enum class Step : std::uint8_t {
    Given,    // the whole, a field that the test of a constructor brings to hand, or a forced value
    Field,    // of a tuple or record
    Element,  // of an array whose length has been tested
  };
  Step step = Step::Given;
  PlaceId parent{};
  std::uint32_t position = 0;
  const FieldPattern* field = nullptr;  // one that names it, if it is a record's
  Ty* whole = nullptr;                  // that record's type
};

struct Capture {
  const Pattern* pattern;  // a BindPattern
  PlaceId place;
};

struct DecisionNode;

struct Branch {
  const ConstructorInfo* constructor = nullptr;  // the original, behind any signature
  const Literal* literal = nullptr;
  std::int64_t first = 0;  // an interval of integers or characters, or the length of an array
  std::int64_t last = 0;
  std::vector<PlaceId> parts = {};
  const DecisionNode* next = nullptr;
  std::vector<const Pattern*> patterns = {};  // that lead here, if they are tags or constructors
};

struct DecisionNode {
  enum class Test : std::uint8_t { Fail, Succeed, Constructor, Tag, Integer, Length, Literal, Force, Convert };
  Test test = Test::Fail;
  PlaceId place{};
  std::vector<Branch> branches = {};
  const DecisionNode* otherwise = nullptr;  // null if the branches are exhaustive, or Succeed has no guard
  std::size_t clause = 0;                   // of Succeed
  std::vector<Capture> captures = {};
  Ty* type = nullptr;    // of what is tested
  Ty* forced = nullptr;  // what Force or Convert gives, to its one branch
};

struct Decision {
  std::vector<Place> places;
  std::deque<DecisionNode> nodes;
  const DecisionNode* root = nullptr;
  bool reads_mutable = false;
  bool forces = false;
};

// Fills in the trees of `clauses`, keeping them in `store`. Missing cases are reported at `whole`, if it is given.
void decide(TypeGraph& types, Clauses& clauses, std::optional<Span> whole, std::deque<Decision>& store,
            std::vector<tal::Diagnostic>& warnings);

// The open variant types that must be closed for the cases to be exhaustive.
std::vector<Ty*> rows_to_close(TypeGraph& types, const Clauses& clauses);

}  // namespace talc::ml
