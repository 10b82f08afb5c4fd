#include "runtime/debug/dwarf.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace tal::debug {
namespace {

// The standard's numbers, without their prefix DW_.
namespace dw {
enum : std::uint8_t {
  TAG_compile_unit = 0x11,
  TAG_inlined_subroutine = 0x1D,
  TAG_subprogram = 0x2E,
  AT_name = 0x03,
  AT_stmt_list = 0x10,
  AT_low_pc = 0x11,
  AT_high_pc = 0x12,
  AT_language = 0x13,
  AT_inline = 0x20,
  AT_abstract_origin = 0x31,
  AT_ranges = 0x55,
  AT_call_file = 0x58,
  AT_call_line = 0x59,
  FORM_addr = 0x01,
  FORM_string = 0x08,
  FORM_udata = 0x0F,
  FORM_ref4 = 0x13,
  FORM_sec_offset = 0x17,
  LANG_C99 = 0x0C,
  INL_inlined = 1,
  LNS_copy = 1,
  LNS_advance_pc = 2,
  LNS_advance_line = 3,
  LNS_set_file = 4,
  LNE_end_sequence = 1,
  LNE_set_address = 2,
  CFA_advance_loc4 = 0x04,
  CFA_def_cfa = 0x0C,
  CFA_def_cfa_offset = 0x0E,
  CFA_offset = 0x80,
  rsp = 7,
  return_address = 16,
};
constexpr std::uint16_t version = 4;
}  // namespace dw

// The kinds of entry in .debug_info.
enum Entry : std::uint8_t { Unit = 1, Function, InlinedFunction, InlinedCall };

class Stream {
 public:
  explicit Stream(std::string& out) : out_(out) {}

  [[nodiscard]] std::uint32_t position() const { return static_cast<std::uint32_t>(out_.size()); }
  Stream& bytes(std::initializer_list<std::uint8_t> all) {
    out_.append(all.begin(), all.end());
    return *this;
  }
  template <class Plain>
  Stream& fixed(Plain value) {
    append_plain(out_, value);
    return *this;
  }
  Stream& text(std::string_view characters) {
    out_.append(characters).push_back('\0');
    return *this;
  }
  Stream& unsigned_number(std::uint64_t value) {
    for (; value >= 0x80; value >>= 7U) out_.push_back(static_cast<char>(value | 0x80U));
    return bytes({static_cast<std::uint8_t>(value)});
  }
  Stream& signed_number(std::int64_t value) {
    for (; value < -64 || value >= 64; value >>= 7) out_.push_back(static_cast<char>(value | 0x80));
    return bytes({static_cast<std::uint8_t>(value & 0x7F)});
  }

  // What `fill` writes, after its length in 4 bytes.
  template <class Fill>
  void with_length(Fill fill) {
    const std::uint32_t start = fixed(std::uint32_t{0}).position();
    fill();
    std::string length;
    append_plain(length, position() - start);
    out_.replace(start - length.size(), length.size(), length);
  }

 private:
  std::string& out_;
};

class DwarfWriter {
 public:
  DwarfWriter(const LineTable& table, std::span<const Symbol> symbols, std::uint64_t base)
      : table_(table), symbols_(symbols), base_(base) {}

  Dwarf write() && {
    write_abbreviations();
    info_.with_length([&] { write_unit(); });
    lines_.with_length([&] { write_lines(); });
    write_frames();
    return std::move(out_);
  }

 private:
  // One inlined copy of a function is known by its call and its name.
  using CopyKey = std::pair<std::uint32_t, std::uint32_t>;
  struct Copy {
    std::vector<std::pair<std::uint64_t, std::uint64_t>> ranges;
    std::vector<CopyKey> inner;
  };
  using Copies = std::map<CopyKey, Copy>;
  static constexpr std::size_t deepest_copy = 64;

  [[nodiscard]] std::uint32_t text_size() const { return table_.rows.empty() ? 0 : table_.rows.back().offset; }

  // The table's last row is never among them, so each has a next.
  [[nodiscard]] std::span<const Row> rows_of(const Symbol& symbol) const {
    const auto from = [&](std::uint64_t offset) {
      const std::uint64_t inside = std::min<std::uint64_t>(offset, text_size());
      return std::ranges::lower_bound(table_.rows, static_cast<std::uint32_t>(inside), {}, &Row::offset);
    };
    return {from(symbol.offset), from(symbol.offset + symbol.size)};
  }

  // Nobody has the library's source to step through, so where it is inlined it belongs to the call.
  [[nodiscard]] const Place& shown(const Row& row) const {
    const Place* place = &row.place;
    while (place->caller != 0 && table_.files[place->file].library) place = table_.caller_of(*place);
    return *place;
  }

  void write_abbreviations() {
    using namespace dw;
    Stream out(out_.abbreviations);
    out.bytes(
        {Unit, TAG_compile_unit, 1, AT_name, FORM_string, AT_language, FORM_udata, AT_stmt_list, FORM_sec_offset});
    out.bytes({AT_low_pc, FORM_addr, AT_high_pc, FORM_udata, 0, 0});
    out.bytes({Function, TAG_subprogram, 1, AT_name, FORM_string, AT_low_pc, FORM_addr, AT_high_pc, FORM_udata, 0, 0});
    out.bytes({InlinedFunction, TAG_subprogram, 0, AT_name, FORM_string, AT_inline, FORM_udata, 0, 0});
    out.bytes({InlinedCall, TAG_inlined_subroutine, 1, AT_abstract_origin, FORM_ref4, AT_ranges, FORM_sec_offset});
    out.bytes({AT_call_file, FORM_udata, AT_call_line, FORM_udata, 0, 0, 0});
  }

  // The language is given as C, so that a debugger reads expressions over registers as usual.
  void write_unit() {
    const auto own = std::ranges::find(table_.files, false, &SourceFile::library);
    info_.fixed(dw::version).fixed(std::uint32_t{0}).bytes({sizeof base_});
    info_.bytes({Unit}).text(own == table_.files.end() ? "program" : own->path).bytes({dw::LANG_C99});
    info_.fixed(std::uint32_t{0}).fixed(base_).unsigned_number(text_size());
    for (const std::string& name : table_.names) {
      origins_.push_back(info_.position());
      info_.bytes({InlinedFunction}).text(name.empty() ? "fun" : name).bytes({dw::INL_inlined});
    }
    for (const Symbol& symbol : symbols_) {
      info_.bytes({Function}).text(symbol.name).fixed(base_ + symbol.offset).unsigned_number(symbol.size);
      write_copies(copies_in(symbol), {});
    }
    info_.bytes({0});
  }

  // The function itself is there too, with the key {0, 0}.
  [[nodiscard]] Copies copies_in(const Symbol& symbol) const {
    Copies copies{{{}, {}}};
    const auto key_of = [](const Place& place) {
      return CopyKey{place.caller, place.caller == 0 ? 0 : place.function};
    };
    for (const Row& row : rows_of(symbol)) {
      const std::uint64_t end = std::min<std::uint64_t>(std::next(&row)->offset, symbol.offset + symbol.size);
      const Place* place = &shown(row);
      for (std::size_t depth = 0; place->caller != 0 && depth < deepest_copy; ++depth) {
        const CopyKey key = key_of(*place);
        place = table_.caller_of(*place);
        auto& ranges = copies[key].ranges;
        if (ranges.empty()) copies[key_of(*place)].inner.push_back(key);
        if (ranges.empty() || ranges.back().second != row.offset) ranges.emplace_back(row.offset, end);
        ranges.back().second = end;
      }
    }
    return copies;
  }

  void write_copies(const Copies& copies, CopyKey outer, std::size_t depth = 0) {
    for (const CopyKey& key : depth < deepest_copy ? copies.at(outer).inner : std::vector<CopyKey>()) {
      const Place& call = table_.calls[key.first - 1];
      info_.bytes({InlinedCall}).fixed(origins_[key.second]).fixed(ranges_.position());
      info_.unsigned_number(call.file + 1).unsigned_number(call.line);
      for (const auto& [begin, end] : copies.at(key).ranges) ranges_.fixed(begin).fixed(end);
      ranges_.fixed(std::array<std::uint64_t, 2>{});
      write_copies(copies, key, depth + 1);
    }
    info_.bytes({0});
  }

  // Only the first four standard opcodes are declared, and no special one is used.
  void write_lines() {
    lines_.fixed(dw::version).with_length([&] {
      lines_.bytes({1, 1, 1, 0, 1, dw::LNS_set_file + 1, 0, 1, 1, 1, 0});
      for (const SourceFile& file : table_.files) lines_.text(file.path.empty() ? "?" : file.path).bytes({0, 0, 0});
      lines_.bytes({0});
    });
    for (const Symbol& symbol : symbols_) write_sequence(symbol);
  }

  // A line may be nothing but an inlined call. So that a breakpoint can go there, the call has a row where it starts.
  // gdb would drop that row if one of another file followed at the same address, so none does.
  void write_sequence(const Symbol& symbol) {
    lines_.bytes({0, 1 + sizeof base_, dw::LNE_set_address}).fixed(base_ + symbol.offset);
    Row last{static_cast<std::uint32_t>(symbol.offset), {0, 1}};
    std::set<std::uint32_t> started{0};
    for (const Row& row : rows_of(symbol)) {
      if (shown(row).line == 0 || (shown(row) == last.place && row.offset > symbol.offset)) continue;
      std::vector<Place> places{shown(row)};
      while (started.insert(places.back().caller).second) places.push_back(*table_.caller_of(places.back()));
      for (auto place = places.rbegin(); place != places.rend() && place->file == places.back().file; ++place) {
        lines_.bytes({dw::LNS_advance_pc}).unsigned_number(row.offset - last.offset);
        if (place->file != last.place.file) lines_.bytes({dw::LNS_set_file}).unsigned_number(place->file + 1);
        lines_.bytes({dw::LNS_advance_line})
            .signed_number(std::int64_t{place->line} - last.place.line)
            .bytes({dw::LNS_copy});
        last = {row.offset, *place};
      }
    }
    lines_.bytes({dw::LNS_advance_pc}).unsigned_number(symbol.offset + symbol.size - last.offset);
    lines_.bytes({0, 1, dw::LNE_end_sequence});
  }

  // A call keeps no register, so a frame's size is all that there is to say.
  void write_frames() {
    Stream out(out_.frames);
    const auto record = [&](auto fill) {
      out.with_length([&] {
        fill();
        while (out.position() % 8 != 0) out.bytes({0});
      });
    };
    record([&] {
      out.fixed(std::uint32_t{UINT32_MAX}).bytes({1, 0, 1}).signed_number(-8).bytes({dw::return_address});
      out.bytes({dw::CFA_def_cfa, dw::rsp, 8, dw::CFA_offset | dw::return_address, 1});
    });
    for (const Symbol& symbol : symbols_) {
      record([&] {
        out.fixed(std::uint32_t{0}).fixed(base_ + symbol.offset).fixed(symbol.size);
        Row last{static_cast<std::uint32_t>(symbol.offset)};
        for (const Row& row : rows_of(symbol)) {
          if (row.frame == last.frame) continue;
          out.bytes({dw::CFA_advance_loc4}).fixed(row.offset - last.offset);
          out.bytes({dw::CFA_def_cfa_offset}).unsigned_number(8 * (std::uint64_t{row.frame} + 1));
          last = row;
        }
      });
    }
  }

  const LineTable& table_;
  std::span<const Symbol> symbols_;
  std::uint64_t base_;
  Dwarf out_;
  Stream info_{out_.info};
  Stream ranges_{out_.ranges};
  Stream lines_{out_.lines};
  std::vector<std::uint32_t> origins_;  // by name, its entry's place in .debug_info
};

}  // namespace

std::vector<Section> Dwarf::sections() const {
  return {{".debug_abbrev", abbreviations},
          {".debug_info", info},
          {".debug_ranges", ranges},
          {".debug_line", lines},
          {".debug_frame", frames, 0, 8}};
}

Dwarf dwarf_of(const LineTable& table, std::span<const Symbol> symbols, std::uint64_t base) {
  return DwarfWriter(table, symbols, base).write();
}

}  // namespace tal::debug
