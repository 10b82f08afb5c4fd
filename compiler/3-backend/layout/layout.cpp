#include "compiler/3-backend/layout/layout.hpp"

#include <algorithm>
#include <map>
#include <optional>

namespace talc::backend {
namespace {

constexpr std::uint8_t loop_alignment = 16;

// Which blocks start with a frame: those that need one, and those that would only free it to no purpose.
std::vector<bool> choose_frames(const Function& function, const Allocation& allocation) {
  std::vector<bool> loop_needs(function.loops.size());
  for (std::size_t i = 0; i < function.blocks.size(); ++i) {
    if (allocation.pieces[i].needs_frame) loop_needs[index(function.blocks[i].loop)] = true;
  }
  for (std::size_t i = 1; i < function.loops.size(); ++i) {
    if (loop_needs[i]) loop_needs[index(function.loops[i].parent)] = true;
  }

  std::vector<bool> framed(function.blocks.size());
  for (std::size_t i = 0; i < function.blocks.size(); ++i) {
    const Block& block = function.blocks[i];
    const Piece& piece = allocation.pieces[i];
    const auto brings_frame = [&](Exit exit) { return index(exit.block) >= i || framed[index(exit.block)]; };
    const bool inherited = i > 0 && std::ranges::all_of(block.predecessors, brings_frame);
    framed[i] = piece.needs_frame || inherited || (piece.settled && loop_needs[index(block.loop)]);
  }
  return framed;
}

class Layout {
 public:
  Layout(const Function& function, Allocation allocation, Symbols& symbols)
      : function_(function),
        symbols_(symbols),
        frame_size_(allocation.frame_size),
        framed_(choose_frames(function, allocation)),
        pieces_(std::move(allocation.pieces)) {}

  tal::Body run() {
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      const auto has_frame = [&](Exit exit) { return framed_[index(exit.block)]; };
      const bool first = std::ranges::none_of(function_.blocks[i].predecessors, has_frame);
      makes_frame_.push_back(framed_[i] && first && !pieces_[i].live_slots && !function_.blocks[i].head);
    }
    make_stretches();
    skip_empty_stretches();
    for (std::size_t i = 0; i < order_.size(); ++i) write(order_[i], i + 1 < order_.size() ? order_[i + 1] : nowhere);
    for (const auto& [key, stub] : stubs_) write_stub(key.escape, key.framed, stub);
    return std::move(body_);
  }

 private:
  static constexpr std::uint32_t nowhere = 0xFFFFFFFF;

  // A run of code with one way in: a block, which has the same number, or the moves on an edge.
  struct Stretch {
    const Code* code;
    boost::container::small_vector<std::uint32_t, 2> successors = {};
    std::uint32_t instead = nowhere;  // where to go directly, if it is skipped
    tal::LabelId label = tal::LabelId::None;
  };
  // A stub that halts serves one place in the source, so that a failure can name it.
  struct StubKey {
    Escape escape;
    bool framed;
    std::pair<std::uint32_t, std::uint32_t> place;
    auto operator<=>(const StubKey&) const = default;
  };
  struct Stub {
    tal::LabelId label;
    Span span;
  };

  [[nodiscard]] bool is_block(std::uint32_t stretch) const { return stretch < function_.blocks.size(); }

  // An edge's moves follow their source where it falls into them or they go back, and else come before their target.
  void make_stretches() {
    const std::size_t count = function_.blocks.size();
    for (const Piece& piece : pieces_) stretches_.push_back({&piece.code});
    std::vector<boost::container::small_vector<std::uint32_t, 2>> before(count);
    for (std::uint32_t i = 0; i < count; ++i) {
      order_.insert(order_.end(), before[i].begin(), before[i].end());
      order_.push_back(i);
      const Block& block = function_.blocks[i];
      const std::size_t first_after = order_.size();
      for (std::uint32_t edge = 0; edge < block.edges.size(); ++edge) {
        const auto target = static_cast<std::uint32_t>(block.edges[edge].target);
        const std::uint32_t way = way_from(i, edge, target);
        stretches_[i].successors.push_back(way);
        if (way == target) continue;
        const bool goes_on = block.last().op == Op::Jump || (block.last().op == Op::Resume && !block.to_handler(edge));
        if (target <= i || goes_on) {
          order_.insert(order_.begin() + static_cast<std::ptrdiff_t>(first_after), way);
        } else if (target == i + 1 && !block.to_handler(edge)) {
          order_.push_back(way);
        } else {
          before[target].push_back(way);
        }
      }
    }
  }

  std::uint32_t way_from(std::uint32_t source, std::uint32_t edge, std::uint32_t target) {
    Code& moves = pieces_[source].edges[edge];
    const Span span = function_.blocks[source].last().span;
    if (!framed_[source] && framed_[target] && !makes_frame_[target])
      moves.insert(moves.begin(), {tal::Salloc{frame_size_}, span});
    if (framed_[source] && !framed_[target]) moves.push_back({tal::Sfree{frame_size_}, span});
    if (moves.empty()) return target;
    stretches_.push_back({&moves, {target}});
    return static_cast<std::uint32_t>(stretches_.size() - 1);
  }

  // No jump leads to a jump. A join's hints must apply somewhere, so it is skipped only for another join.
  void skip_empty_stretches() {
    for (auto i = static_cast<std::uint32_t>(function_.blocks.size()); i-- > 1;) {
      const Block& block = function_.blocks[i];
      if (block.last().op != Op::Jump || block.head || makes_frame_[i] || !pieces_[i].code.empty()) continue;
      const std::uint32_t next = destination(stretches_[i].successors[0]);
      const bool to_join = is_block(next) && function_.blocks[next].predecessors.size() > 1;
      if (block.predecessors.size() == 1 || to_join) stretches_[i].instead = next;
    }
    std::erase_if(order_, [&](std::uint32_t stretch) { return stretches_[stretch].instead != nowhere; });
  }

  [[nodiscard]] std::uint32_t destination(std::uint32_t stretch) const {
    return stretches_[stretch].instead == nowhere ? stretch : stretches_[stretch].instead;
  }

  void emit(const tal::Operation& operation, Span span) { body_.code.push_back({operation, span}); }

  tal::LabelId new_label() {
    body_.labels.emplace_back();
    return static_cast<tal::LabelId>(body_.labels.size() - 1);
  }

  tal::LabelId label_of(std::uint32_t stretch) {
    tal::LabelId& label = stretches_[destination(stretch)].label;
    if (label == tal::LabelId::None) label = new_label();
    return label;
  }

  void jump(std::uint32_t target, std::uint32_t next, Span span) {
    if (destination(target) != next) emit(tal::Jump{tal::Operand::of(Form::Label, label_of(target))}, span);
  }

  void write(std::uint32_t id, std::uint32_t next) {
    const Stretch& stretch = stretches_[id];
    if (is_block(id)) return write_block(id, next);
    const Span span = stretch.code->front().span;
    if (stretch.label != tal::LabelId::None) emit(tal::Label{stretch.label}, span);
    body_.code.insert(body_.code.end(), stretch.code->begin(), stretch.code->end());
    jump(stretch.successors[0], next, span);
  }

  void write_label(std::uint32_t id) {
    const Block& block = function_.blocks[id];
    if (!block.head && stretches_[id].label == tal::LabelId::None) return;
    const Span span = block.code.front().span;
    // The padding runs on each entry, and a recursive function's loops are entered more than they go round.
    const Loop& loop = function_[block.loop];
    if (block.head && loop.innermost && !loop.calls && !function_.recursive && !block.cold)
      emit(tal::Nop{loop_alignment}, span);
    const tal::LabelId label = label_of(id);
    body_.labels[index(label)] = {block.head, block.head && framed_[id] ? frame_size_ : 0, std::move(pieces_[id].hints),
                                  std::move(pieces_[id].invariants)};
    emit(tal::Label{label}, span);
  }

  void write_block(std::uint32_t id, std::uint32_t next) {
    write_label(id);
    const Block& block = function_.blocks[id];
    if (makes_frame_[id]) emit(tal::Salloc{frame_size_}, block.code.front().span);
    const auto& successors = stretches_[id].successors;
    for (const tal::Instruction& instruction : pieces_[id].code) {
      const tal::Operation& operation = instruction.operation;
      const Span span = instruction.span;
      if (const auto* branch = get_if<tal::Branch>(&operation)) {
        write_branch(*branch, id, next, span);
      } else if (const auto* table = get_if<tal::Switch>(&operation)) {
        const auto first_entry = static_cast<std::uint32_t>(body_.tables.size());
        for (const std::uint32_t edge : block.table) body_.tables.push_back(label_of(successors[edge]));
        emit(tal::Switch{table->reg, table->by_tag, table->first, static_cast<std::uint32_t>(block.table.size()),
                         first_entry},
             span);
      } else if (const auto* call = get_if<tal::Call>(&operation);
                 call != nullptr && call->handler != tal::LabelId::None) {
        const auto escape = static_cast<Escape>(call->handler);
        emit(tal::Call{call->target, escape == Escape::Handler ? label_of(successors.back()) : stub(escape, id, span)},
             span);
      } else {
        const bool leaves = holds_alternative<tal::Return>(operation) || holds_alternative<tal::Jump>(operation);
        if (leaves && framed_[id]) emit(tal::Sfree{frame_size_}, span);
        emit(operation, span);
      }
    }
    const Op last = block.last().op;
    if (last == Op::Jump || (last == Op::Resume && successors.size() == 2))
      jump(successors[0], next, block.last().span);
  }

  void write_branch(tal::Branch branch, std::uint32_t id, std::uint32_t next, Span span) {
    if (const auto escape = static_cast<Escape>(branch.target.value); escape != Escape::None) {
      branch.target = tal::Operand::of(Form::Label, stub(escape, id, span));
      return emit(branch, span);
    }
    std::uint32_t taken = destination(stretches_[id].successors[0]);
    std::uint32_t otherwise = destination(stretches_[id].successors[1]);
    const bool loops = is_block(otherwise) && otherwise <= id;
    if (taken == next || (loops && otherwise != next)) {
      std::swap(taken, otherwise);
      branch.test.condition = negate(branch.test.condition);
    }
    if (taken != otherwise) emit(tal::Branch{branch.test, tal::Operand::of(Form::Label, label_of(taken))}, span);
    jump(otherwise, next, span);
  }

  static bool halts(Escape escape) {
    return escape == Escape::Halt || escape == Escape::HaltBounds || escape == Escape::HaltDivision;
  }

  static std::optional<Fault> fault_of(Escape escape) {
    if (escape == Escape::Raise || escape == Escape::Halt) return std::nullopt;
    return escape == Escape::RaiseBounds || escape == Escape::HaltBounds ? Fault::Bounds : Fault::Division;
  }

  tal::LabelId stub(Escape escape, std::uint32_t from, Span span) {
    const Span place = halts(escape) ? span : Span{};
    const auto [entry, fresh] = stubs_.try_emplace({escape, framed_[from], {place.begin, place.end}});
    if (fresh) entry->second = {new_label(), span};
    return entry->second.label;
  }

  void write_stub(Escape escape, bool framed, Stub stub) {
    emit(tal::Label{stub.label}, stub.span);
    const std::optional<Fault> fault = fault_of(escape);
    if (escape == Escape::Halt) return emit(symbols_.halt_uncaught(), stub.span);
    if (halts(escape)) return emit(tal::Call{tal::Operand::of(Form::Block, symbols_.uncaught(*fault))}, stub.span);
    if (fault) emit(tal::Mov{tal::r1, constant_operand(symbols_.exception(*fault))}, stub.span);
    if (framed) emit(tal::Sfree{frame_size_}, stub.span);
    emit(tal::Return{true}, stub.span);
  }

  const Function& function_;
  Symbols& symbols_;
  std::uint32_t frame_size_;
  std::vector<bool> framed_;       // by block
  std::vector<bool> makes_frame_;  // by block: at its start, rather than on each edge to it
  std::vector<Piece> pieces_;
  std::vector<Stretch> stretches_;
  std::vector<std::uint32_t> order_;
  std::map<StubKey, Stub> stubs_;
  tal::Body body_;
};

}  // namespace

tal::Body lay_out(const Function& function, Allocation allocation, Symbols& symbols) {
  return Layout(function, std::move(allocation), symbols).run();
}

}  // namespace talc::backend
