#include "compiler/4-assembler/source_lines.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "verifier/source/diagnostic.hpp"

namespace talc::assembler {
namespace {

using tal::debug::Place;

// By instruction, the size of the frame before it runs. All the paths to a label agree on that.
std::vector<std::uint32_t> frame_sizes(const tal::Body& body) {
  std::vector<std::optional<std::uint32_t>> at_label(body.labels.size());
  std::vector<std::uint32_t> sizes;
  sizes.reserve(body.code.size());
  std::uint32_t frame = 0;
  const auto reach = [&](tal::LabelId label) { at_label[index(label)] = frame; };
  const auto go_to = [&](const tal::Operand& target) {
    if (target.form == tal::Operand::Form::Label) reach(static_cast<tal::LabelId>(target.value));
  };
  for (const tal::Instruction& instruction : body.code) {
    const tal::Operation* const operation = &instruction.operation;
    if (const auto* label = get_if<tal::Label>(operation)) frame = at_label[index(label->id)].value_or(frame);
    sizes.push_back(frame);
    if (const auto* made = get_if<tal::Salloc>(operation)) frame = made->slots;
    if (holds_alternative<tal::Sfree>(*operation)) frame = 0;
    if (const auto* jump = get_if<tal::Jump>(operation)) go_to(jump->target);
    if (const auto* branch = get_if<tal::Branch>(operation)) go_to(branch->target);
    if (const auto* call = get_if<tal::Call>(operation); call != nullptr && call->handler != tal::LabelId::None)
      reach(call->handler);
    if (const auto* choice = get_if<tal::Switch>(operation))
      std::ranges::for_each(std::span(body.tables).subspan(choice->table, choice->count), reach);
  }
  return sizes;
}

class LineTabulator {
 public:
  explicit LineTabulator(const Provenance& provenance) : provenance_(provenance) { table_.full = provenance.full; }

  // An instruction without a span goes with the one before it.
  void add_block(const tal::Body& body, std::uint32_t start, std::span<const Origin> origins) {
    const std::vector<std::uint32_t> frames = frame_sizes(body);
    add_row({start});
    tal::Span span;
    Place place;
    for (const Origin& origin : origins) {
      const tal::Span next = body.code[origin.instruction].span;
      if (next.begin != 0 && next != span) place = place_of(span = next);
      add_row({origin.offset, place, frames[origin.instruction]});
    }
  }

  tal::debug::LineTable finish(std::uint32_t text_size) && {
    table_.rows.push_back({text_size});
    return std::move(table_);
  }

 private:
  // Of the rows for one offset, the last is that of the instruction with the bytes.
  void add_row(const tal::debug::Row& row) {
    std::vector<tal::debug::Row>& rows = table_.rows;
    if (!rows.empty() && rows.back().offset == row.offset) rows.pop_back();
    if (rows.empty() || rows.back().place != row.place || rows.back().frame != row.frame) rows.push_back(row);
  }

  Place place_of(tal::Span span) {
    spans_.clear();
    provenance_.inlinings.unfold(span, spans_);
    std::erase(spans_, support_span);
    if (spans_.empty()) return {};
    if (!provenance_.full) {
      const auto own =
          std::ranges::find_if(spans_, [&](tal::Span each) { return !is_support(provenance_.sources, each); });
      return locate(own == spans_.end() ? spans_.front() : *own, 0);
    }
    std::uint32_t caller = 0;
    for (std::size_t i = spans_.size(); i-- > 1;) {
      if (provenance_.functions.is_function(spans_[i])) continue;
      const auto [entry, added] = calls_.try_emplace(locate(spans_[i], caller), table_.calls.size() + 1);
      if (added) table_.calls.push_back(entry->first);
      caller = entry->second;
    }
    return locate(spans_.front(), caller);
  }

  Place locate(tal::Span span, std::uint32_t caller) {
    const tal::Location at = provenance_.sources.locate(span.begin);
    const auto [file, new_file] = files_.try_emplace(at.source, table_.files.size());
    if (new_file) table_.files.push_back({tal::printable(at.source->path), at.source->built_in});
    const auto [name, new_name] = names_.try_emplace(provenance_.functions.at(span.begin), table_.names.size());
    if (new_name) table_.names.push_back(tal::printable(name->first));
    return {file->second, at.line, name->second, caller};
  }

  const Provenance& provenance_;
  tal::debug::LineTable table_;
  std::unordered_map<const tal::Source*, std::uint32_t> files_;
  std::unordered_map<std::string_view, std::uint32_t> names_{{"", 0}};
  std::map<Place, std::uint32_t> calls_;
  std::vector<tal::Span> spans_;
};

}  // namespace

tal::debug::LineTable line_table(const tal::Program& program, const Sections& sections, const Provenance& provenance) {
  LineTabulator tabulator(provenance);
  for (std::size_t i = 0; i < program.blocks.size(); ++i)
    tabulator.add_block(program.blocks[i].body, sections.blocks[i].begin, sections.origins[i]);
  return std::move(tabulator).finish(static_cast<std::uint32_t>(sections.text.size()));
}

}  // namespace talc::assembler
