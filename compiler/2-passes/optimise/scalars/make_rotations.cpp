// Finds rotations among pairs of shifts. Those of 32 bits need a value that has no more. Where that can't be shown and
// the value is rotated several times, it is tested, and the shifts are kept for when the test fails.
#include <algorithm>
#include <map>
#include <unordered_set>
#include <utility>

#include "compiler/2-passes/optimise/analyses/demand.hpp"
#include "compiler/2-passes/optimise/analyses/integers.hpp"
#include "compiler/2-passes/optimise/copier.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/emitter.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

struct Rotation {
  Prim prim;
  Atom value;
  Atom count;
  bool extends = false;  // the result has its sign extended
  bool is_sure = true;   // or else it holds only if the value fits 32 bits
};

class RotationFinder {
 public:
  RotationFinder(Program& program, const Function& function)
      : shapes_(program, function), integers_(shapes_), demand_(program, function) {}

  [[nodiscard]] std::optional<Rotation> find(const Declaration& declaration) const {
    const std::optional<Prim> prim = prim_of(&declaration);
    if (prim != Prim::Or && prim != Prim::Xor && prim != Prim::Add) return std::nullopt;
    const std::optional<Rotation> found = match(declaration, 0);
    return found ? found : match(declaration, 1);
  }

 private:
  // Without the masks and extensions that leave the low half alone.
  [[nodiscard]] Atom low(const Atom& atom) const {
    const Declaration* definition = shapes_.definition(atom);
    const bool masks = prim_of(definition) == Prim::And && definition->arguments[1] == Atom::integer(low_half);
    return masks || prim_of(definition) == Prim::SignExtend32 ? low(definition->arguments[0]) : shapes_.original(atom);
  }

  // Whether the counts add up to the width. Only `or` is right for a count of 0, which leaves both halves whole.
  [[nodiscard]] bool complement(const Atom& up, const Atom& down, std::int64_t width, Prim join) const {
    if (is_constant(up) && is_constant(down)) return up.bits > 0 && up.bits < width && down.bits == width - up.bits;
    const auto is_rest = [&](const Atom& rest, const Atom& count) {
      const Declaration* definition = shapes_.definition(rest);
      return prim_of(definition) == Prim::Sub && definition->arguments == Atoms{Atom::integer(width), count} &&
             (width == 64 || integers_.range(count).within({0, width}));
    };
    return join == Prim::Or && (is_rest(up, down) || is_rest(down, up));
  }

  [[nodiscard]] std::optional<Rotation> match(const Declaration& join, std::size_t side) const {
    const Atom& high = join.arguments[side];
    const Atom& rest = join.arguments[1 - side];
    const Declaration* up = shapes_.definition(low(high));
    const Declaration* down = shapes_.definition(low(rest));
    if (prim_of(up) != Prim::Shl || prim_of(down) != Prim::Shr) return std::nullopt;
    const Atom& value = down->arguments[0];
    const auto spans = [&](std::int64_t width) {
      return complement(up->arguments[1], down->arguments[1], width, *prim_of(&join));
    };
    if (up == shapes_.definition(high) && down == shapes_.definition(rest) && up->arguments[0] == value && spans(64)) {
      return Rotation{Prim::RotateLeft, value, up->arguments[1]};
    }
    if (low(up->arguments[0]) != low(value) || !value.is_var() || !spans(32)) return std::nullopt;
    const bool fits = integers_.range(value).within(Range::of_bits(32));
    Rotation rotation{Prim::RotateLeft32, value, up->arguments[1], false, fits};
    if (demand_.only_low_half(join.results[0])) return rotation;
    if (!is_constant(rotation.count)) return std::nullopt;
    rotation.extends = prim_of(shapes_.definition(high)) == Prim::SignExtend32;
    const bool is_masked = prim_of(shapes_.definition(high)) == Prim::And;
    return rotation.extends || is_masked ? std::optional(rotation) : std::nullopt;
  }

  const Shapes shapes_;
  const Integers integers_;
  const Demand demand_;
};

using Rotations = std::map<VarId, Rotation>;  // by result

void rotate_in(Program& program, std::vector<Declaration>& declarations, const Rotations& rotations, bool only_sure) {
  std::vector<Declaration> out;
  for (Declaration& declaration : declarations) {
    const auto found = declaration.results.size() == 1 ? rotations.find(declaration.results[0]) : rotations.end();
    if (found == rotations.end() || found->second.is_sure != only_sure) {
      out.push_back(std::move(declaration));
      continue;
    }
    Emitter emitter(program, out, declaration.span);
    Atom value = emitter.emit(found->second.prim, found->second.value, found->second.count);
    if (found->second.extends) value = emitter.emit(Prim::SignExtend32, {value});
    out.push_back(copy_of(found->first, value, declaration.span));
  }
  declarations = std::move(out);
}

// Splits a block where it first rotates a value that may be too wide.
class Speculator {
 public:
  Speculator(Program& program, Function& function, Copier& copier, const Rotations& rotations)
      : program_(program), function_(function), copier_(copier), rotations_(rotations) {}

  // Gives the block that has the rest of the code, or None if there was nothing to split.
  BlockId split(BlockId at) {
    std::vector<Declaration>& declarations = function_[at].declarations;
    std::map<VarId, int> times;
    for (const Declaration& declaration : declarations) {
      const auto found = declaration.results.size() == 1 ? rotations_.find(declaration.results[0]) : rotations_.end();
      if (found != rotations_.end() && !found->second.is_sure && is_constant(found->second.count))
        ++times[found->second.value.var()];
    }
    std::erase_if(times, [](const auto& entry) { return entry.second < 2; });
    const auto shifts_one = [&](const Declaration& each) {
      return (prim_of(&each) == Prim::Shl || prim_of(&each) == Prim::Shr) && each.arguments[0].is_var() &&
             times.contains(each.arguments[0].var());
    };
    const auto first = std::ranges::find_if(declarations, shifts_one);
    if (first == declarations.end()) return BlockId::None;
    std::vector<Declaration> rest(first, declarations.end());
    for (const Declaration& later : rest) {
      for (const VarId result : later.results) times.erase(result);
    }
    declarations.erase(first, declarations.end());
    Vars tested;
    for (const auto& entry : times) tested.push_back(entry.first);
    return branch(at, tested, std::move(rest));
  }

 private:
  // Takes out the arithmetic that depends on nothing but the tested values.
  static std::vector<Declaration> extract(std::vector<Declaration>& code, const Vars& tested) {
    std::unordered_set<VarId> known(tested.begin(), tested.end());
    const auto is_known = [&](const Atom& atom) { return !atom.is_var() || known.contains(atom.var()); };
    std::vector<Declaration> taken;
    for (Declaration& declaration : code) {
      const std::optional<Prim> prim = prim_of(&declaration);
      const bool is_bitwise =
          prim && ((prim >= Prim::And && prim <= Prim::Shr) || prim == Prim::Add || prim == Prim::SignExtend32);
      if (!is_bitwise || !std::ranges::all_of(declaration.arguments, is_known)) continue;
      known.insert(declaration.results[0]);
      taken.push_back(declaration);
      blank(declaration);
    }
    std::erase_if(code, is_blank);
    return taken;
  }

  BlockId branch(BlockId at, const Vars& tested, std::vector<Declaration> rest) {
    const Span span = rest[0].span;
    Block wide{{}, extract(rest, tested), {}};
    Vars results;
    for (const Declaration& declaration : wide.declarations) results.push_back(declaration.results[0]);
    const BlockId join =
        add_block(function_, {results, std::move(rest), function_[at].terminator, function_[at].handler});
    wide.terminator = jump(join, atoms_of(results), span);
    Block narrow = wide;
    wide.rare = true;
    rotate_in(program_, narrow.declarations, rotations_, false);
    const Edge fits{add_block(function_, copier_.copy({narrow})[0])};
    const Edge overflows{add_block(function_, copier_.copy({wide})[0])};
    Emitter test(program_, function_[at].declarations, span);
    Atom all = Atom::of(tested[0]);
    for (std::size_t i = 1; i < tested.size(); ++i) all = test.emit(Prim::Or, all, Atom::of(tested[i]));
    function_[at].terminator = {
        Switch{{1, 0}}, {test.emit(Prim::Equal, test.emit(Prim::Shr, all, 32), 0)}, {fits, overflows}, span};
    return join;
  }

  Program& program_;
  Function& function_;
  Copier& copier_;
  const Rotations& rotations_;
};

Rotations rotations_of(Program& program, const Function& function) {
  const auto has = [&](Prim prim) {
    return any_declaration(function, [&](const Declaration& each) { return prim_of(&each) == prim; });
  };
  if (!has(Prim::Shl) || !has(Prim::Shr)) return {};
  const RotationFinder finder(program, function);
  Rotations rotations;
  for (const Block& block : function.blocks) {
    for (const Declaration& declaration : block.declarations) {
      if (const std::optional<Rotation> found = finder.find(declaration))
        rotations.emplace(declaration.results[0], *found);
    }
  }
  return rotations;
}

}  // namespace

void make_rotations(Workspace& work) {
  Copier copier(work.program);
  for (const FunctionId id : work.changed_functions()) {
    Function& function = work.program[id];
    const Rotations rotations = rotations_of(work.program, function);
    if (rotations.empty()) continue;
    Speculator speculator(work.program, function, copier, rotations);
    for (std::size_t i = function.blocks.size(); i-- > 0;) {
      rotate_in(work.program, function.blocks[i].declarations, rotations, true);
      for (BlockId at = block_id(i); at != BlockId::None && !function[at].rare;) at = speculator.split(at);
    }
    work.touch(id);
  }
}

}  // namespace talc::optimise
