// Reads a number in one piece where the program puts it together from neighbouring bytes, in either order.
#include <algorithm>
#include <bit>
#include <unordered_map>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/emitter.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::optimise {
namespace {

class ByteMerger {
 public:
  ByteMerger(Program& program, const Census& census, std::vector<Declaration>& code)
      : program_(program), census_(census), code_(code) {
    for (std::size_t i = 0; i < code.size(); ++i) {
      if (code[i].results.size() == 1) positions_[code[i].results[0]] = i;
    }
  }

  // Backwards, so that a whole number is met before its parts.
  bool run() {
    for (std::size_t i = code_.size(); i-- > 0;) {
      pieces_.clear();
      joins_ = 0;
      if (joins(code_[i]) && gather(code_[i], 0) && pieces_.size() > 1 && are_neighbours()) merge(i);
    }
    if (inserted_.empty()) return false;
    std::vector<Declaration> out;
    for (std::size_t i = 0; i < code_.size(); ++i) {
      if (const auto found = inserted_.find(i); found != inserted_.end())
        out.insert(out.end(), found->second.begin(), found->second.end());
      out.push_back(std::move(code_[i]));
    }
    code_ = std::move(out);
    return true;
  }

 private:
  // A byte at base + offset, shifted left.
  struct Piece {
    std::size_t position;
    Atom base;
    std::int64_t offset;
    std::int64_t shift;
  };

  static bool joins(const Declaration& declaration) {
    const std::optional<Prim> prim = prim_of(&declaration);
    return prim == Prim::Or || prim == Prim::Add || prim == Prim::Xor;
  }

  [[nodiscard]] const Declaration* definition(const Atom& atom) const {
    const auto found = atom.is_var() ? positions_.find(atom.var()) : positions_.end();
    return found == positions_.end() ? nullptr : &code_[found->second];
  }

  bool gather(const Atom& atom, std::int64_t shift) {
    const Declaration* inner = definition(atom);
    return inner != nullptr && census_[atom.var()].uses == 1 && shift < 64 && pieces_.size() < 8 &&
           gather(*inner, shift);
  }

  bool gather(const Declaration& declaration, std::int64_t shift) {
    const Atoms& arguments = declaration.arguments;
    const std::optional<Prim> prim = prim_of(&declaration);
    if (joins(declaration)) return ++joins_ < most_joins && gather(arguments[0], shift) && gather(arguments[1], shift);
    if ((prim == Prim::Shl || prim == Prim::Mul) && is_constant(arguments[1])) {
      const auto factor = static_cast<std::uint64_t>(arguments[1].bits);
      return prim == Prim::Shl ? gather(arguments[0], shift + (arguments[1].bits & 63))
                               : std::has_single_bit(factor) && gather(arguments[0], shift + std::countr_zero(factor));
    }
    if (prim != Prim::StringGet) return false;
    const Declaration* sum = definition(arguments[1]);
    Piece piece{index(&declaration - code_.data()), arguments[1], 0, shift};
    if (is_constant(arguments[1])) piece.offset = std::exchange(piece.base.bits, 0);
    if (prim_of(sum) == Prim::Add && is_constant(sum->arguments[1]))
      piece = {piece.position, sum->arguments[0], sum->arguments[1].bits, shift};
    pieces_.push_back(piece);
    return Range{piece.offset, piece.offset}.within(Range::of_signed_bits(32));
  }

  // Between the reads nothing may happen but other reads, which fail in the same way.
  bool are_neighbours() {
    std::ranges::sort(pieces_, {}, &Piece::offset);
    const auto count = std::ssize(pieces_);
    const Piece& first = pieces_[0];
    for (std::int64_t i = 0; i < count; ++i) {
      const Piece& piece = pieces_[index(i)];
      const bool in_place =
          piece.shift == 8 * (first.shift == 0 ? i : count - 1 - i) && piece.offset == first.offset + i;
      if (!in_place || piece.base != first.base ||
          code_[piece.position].arguments[0] != code_[first.position].arguments[0])
        return false;
    }
    const auto [earliest, latest] = std::ranges::minmax(pieces_, {}, &Piece::position);
    const auto intervenes = [](const Declaration& each) {
      return writes_memory(each) || (has_effect(each) && !is_access(each));
    };
    return std::has_single_bit(pieces_.size()) &&
           std::none_of(&code_[earliest.position], &code_[latest.position], intervenes);
  }

  void merge(std::size_t root) {
    const Piece& first = pieces_[0];
    const std::size_t place = std::ranges::min(pieces_, {}, &Piece::position).position;
    const Atom text = code_[place].arguments[0];
    Emitter emitter(program_, inserted_[place], code_[place].span);
    const Prim read = pieces_.size() == 2   ? Prim::StringGet16
                      : pieces_.size() == 4 ? Prim::StringGet32
                                            : Prim::StringGet64;
    Atom number = emitter.emit(read, text, emitter.emit(Prim::Add, first.base, first.offset));
    if (first.shift != 0)
      number = emitter.emit(Prim::Shr, emitter.emit(Prim::ByteSwap, {number}), 64 - 8 * std::ssize(pieces_));
    for (const Piece& piece : pieces_)
      code_[piece.position] = copy_of(code_[piece.position].results[0], Atom::integer(0));
    code_[root] = copy_of(code_[root].results[0], number, code_[root].span);
  }

  static constexpr int most_joins = 8;

  Program& program_;
  const Census& census_;
  std::vector<Declaration>& code_;
  std::unordered_map<VarId, std::size_t> positions_;
  std::unordered_map<std::size_t, std::vector<Declaration>> inserted_;  // by the position that they come before
  std::vector<Piece> pieces_;
  int joins_ = 0;
};

}  // namespace

void merge_bytes(Workspace& work) {
  const Census& census = work.census();
  const auto reads_byte = [](const Declaration& each) { return prim_of(&each) == Prim::StringGet; };
  for (const FunctionId id : work.changed_functions()) {
    for (Block& block : work.program[id].blocks) {
      if (std::ranges::count_if(block.declarations, reads_byte) > 1 &&
          ByteMerger(work.program, census, block.declarations).run()) {
        work.touch(id);
      }
    }
  }
}

}  // namespace talc::optimise
