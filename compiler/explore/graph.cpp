#include "compiler/explore/graph.hpp"

#include <algorithm>
#include <map>

#include "verifier/report/refusals/evidence_text.hpp"
#include "verifier/text/printer.hpp"

namespace talc::explore {
namespace {

bool never_falls_through(const tal::Operation& operation) {
  return holds_alternative<tal::Jump>(operation) || holds_alternative<tal::Switch>(operation) ||
         holds_alternative<tal::Return>(operation) || holds_alternative<tal::Halt>(operation);
}

bool ends_node(const tal::Operation& operation) {
  const auto* const call = get_if<tal::Call>(&operation);
  return never_falls_through(operation) || holds_alternative<tal::Branch>(operation) ||
         (call != nullptr && call->handler != tal::LabelId::None);
}

class GraphBuilder {
 public:
  explicit GraphBuilder(const tal::NamedProgram& named)
      : program_(named.program), printer_(named.program, named.names) {}

  std::vector<Node> build() {
    for (std::uint32_t block = 0; block < program_.blocks.size(); ++block) cut(block);
    for (std::uint32_t node = 0; node < nodes_.size(); ++node) connect(node);
    return std::move(nodes_);
  }

 private:
  void cut(std::uint32_t block) {
    const std::vector<tal::Instruction>& code = program_.blocks[block].body.code;
    printer_.enter(tal::BlockId{block});
    entries_.push_back(static_cast<std::uint32_t>(nodes_.size()));
    nodes_.push_back({printer_.block(tal::BlockId{block}), block});
    bool ended = false;
    for (std::uint32_t i = 0; i < code.size(); ++i) {
      const auto* const label = get_if<tal::Label>(&code[i].operation);
      // Padding stays with what it follows.
      const bool padding = holds_alternative<tal::Nop>(code[i].operation);
      if (label != nullptr || (ended && !padding))
        nodes_.push_back({label == nullptr ? "" : printer_.label(label->id), block, i});
      if (label != nullptr) labels_[{block, label->id}] = static_cast<std::uint32_t>(nodes_.size() - 1);
      ++nodes_.back().count;
      if (!padding) ended = ends_node(code[i].operation);
    }
  }

  void connect(std::uint32_t id) {
    Node& node = nodes_[id];
    const tal::Body& body = program_.blocks[node.block].body;
    bool falls_through = id + 1 < nodes_.size() && nodes_[id + 1].block == node.block;
    for (const tal::Instruction& instruction : std::span(body.code).subspan(node.first, node.count)) {
      add_edges(node, instruction.operation);
      falls_through =
          falls_through && !never_falls_through(instruction.operation) && !never_returns(instruction.operation);
    }
    if (falls_through) node.edges.insert(node.edges.begin(), {id + 1, Edge::Kind::Next});
  }

  [[nodiscard]] bool never_returns(const tal::Operation& operation) const {
    const auto* const call = get_if<tal::Call>(&operation);
    if (call == nullptr) return false;
    const auto target = static_cast<std::size_t>(call->target.value);
    if (call->target.form == tal::Operand::Form::Service) return target >= index(tal::Service::Fail);
    return call->target.form == tal::Operand::Form::Block &&
           program_.types.part(program_.blocks[target].type, 1) == tal::TypeId::Never;
  }

  void add_edges(Node& node, const tal::Operation& operation) const {
    const auto add = [&](Edge edge) {
      if (std::ranges::find(node.edges, edge) == node.edges.end()) node.edges.push_back(edge);
    };
    const auto add_label = [&](tal::LabelId label, Edge::Kind kind) {
      if (const auto found = labels_.find({node.block, label}); found != labels_.end()) add({found->second, kind});
    };
    const auto* const call = get_if<tal::Call>(&operation);
    const Edge::Kind transfer = call != nullptr                             ? Edge::Kind::Call
                                : holds_alternative<tal::Jump>(operation)   ? Edge::Kind::Next
                                : holds_alternative<tal::Branch>(operation) ? Edge::Kind::Branch
                                                                            : Edge::Kind::Address;
    for (const tal::Operand& operand : operands_of(operation)) {
      if (operand.form == tal::Operand::Form::Label) add_label(static_cast<tal::LabelId>(operand.value), transfer);
      if (operand.form == tal::Operand::Form::Block) add({entries_[static_cast<std::size_t>(operand.value)], transfer});
    }
    if (call != nullptr) add_label(call->handler, Edge::Kind::Handler);
    if (const auto* const table = get_if<tal::Switch>(&operation)) {
      for (const tal::LabelId label :
           std::span(program_.blocks[node.block].body.tables).subspan(table->table, table->count))
        add_label(label, Edge::Kind::Branch);
    }
  }

  const tal::Program& program_;
  tal::Printer printer_;
  std::vector<Node> nodes_;
  std::vector<std::uint32_t> entries_;  // each block's first node
  std::map<std::pair<std::uint32_t, tal::LabelId>, std::uint32_t> labels_;
};

}  // namespace

std::vector<Node> flow_graph(const tal::NamedProgram& named) { return GraphBuilder(named).build(); }

}  // namespace talc::explore
