// Writes interface types.
#include <algorithm>
#include <set>

#include "verifier/interface/notation.hpp"

namespace tal {
namespace {

class TypeTextWriter {
 public:
  std::string write(const InterfaceType& root) {
    count_uses(root);
    put(root, 0);
    for (std::size_t i = 0; i < defined_.size(); ++i) {
      out_ += (i == 0 ? " where " : "; ") + names_.at(defined_[i]) + " = ";
      spell(*defined_[i], 0);
    }
    return std::move(out_);
  }

 private:
  void count_uses(const InterfaceType& root) {
    for (std::vector<const InterfaceType*> waiting{&root}; !waiting.empty();) {
      const InterfaceType* const type = waiting.back();
      waiting.pop_back();
      if (++uses_[type] == 1) waiting.insert(waiting.end(), type->parts.begin(), type->parts.end());
    }
  }

  // Whether it has few parts when written out. One that is recursive has not.
  static bool is_small(const InterfaceType& root) {
    constexpr std::size_t most = 24;
    std::vector<const InterfaceType*> all{&root};
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (all[i]->sort == Sort::Variant) continue;
      if (all.size() + all[i]->parts.size() > most) return false;
      all.insert(all.end(), all[i]->parts.begin(), all[i]->parts.end());
    }
    return true;
  }

  void put(const InterfaceType& type, unsigned depth) {
    constexpr unsigned deepest = 10;
    const bool apart = type.sort == Sort::Variant || (depth >= deepest && !type.parts.empty()) ||
                       (uses_[&type] > 1 && !is_small(type));
    if (!apart && !names_.contains(&type)) return spell(type, depth);
    std::string& name = names_[&type];
    if (name.empty()) {
      name = fresh_name(type.name.empty() || !is_name_byte(type.name[0]) ? "t" : type.name);
      defined_.push_back(&type);
    }
    out_ += name;
  }

  std::string fresh_name(std::string_view wanted) {
    const bool reserved = wanted == "where" || std::ranges::count(sort_words, wanted) > 0;
    unsigned& count = counts_[std::string(wanted)];
    while (true) {
      std::string name = std::string(wanted) + (++count == 1 && !reserved ? "" : "_" + std::to_string(count));
      if (taken_.insert(name).second) return name;
    }
  }

  void put_all(const InterfaceType& type, std::size_t count, char open, char close, unsigned depth) {
    out_ += open;
    for (std::size_t i = 0; i < count; ++i) {
      if (i > 0) out_ += ", ";
      if (type.sort == Sort::Record) out_.append(type.labels[i]).append(": ");
      put(*type.parts[i], depth + 1);
    }
    out_ += close;
  }

  void spell_variant(const InterfaceType& type) {
    for (std::size_t i = 0; i < type.parts.size(); ++i) {
      const InterfaceType& fields = *type.parts[i];
      const bool record = fields.sort == Sort::Record;
      out_.append(i > 0 ? " | " : type.parts.size() == 1 ? "| " : "").append(type.labels[i]);
      if (!fields.parts.empty()) put_all(fields, fields.parts.size(), record ? '{' : '(', record ? '}' : ')', 0);
    }
  }

  void spell(const InterfaceType& type, unsigned depth) {
    const std::size_t count = type.parts.size();
    if (type.ranged) {
      out_ += std::to_string(type.low) + ".." + std::to_string(type.high);
    } else if (type.sort == Sort::Variant) {
      spell_variant(type);
    } else if (type.sort == Sort::Record) {
      put_all(type, count, '{', '}', depth);
    } else if (type.sort == Sort::Tuple) {
      put_all(type, count, '(', ')', depth);
      if (count == 1) out_.insert(out_.size() - 1, ",");
    } else if (type.sort == Sort::Function) {
      put_all(type, count - 1, '(', ')', depth);
      out_ += " -> ";
      put(*type.parts.back(), depth + 1);
    } else {
      out_ += sort_words.at(index(type.sort));
      if (count > 0) put_all(type, count, '[', ']', depth);
    }
  }

  std::string out_;
  std::unordered_map<const InterfaceType*, unsigned> uses_;
  std::unordered_map<const InterfaceType*, std::string> names_;
  std::vector<const InterfaceType*> defined_;
  std::map<std::string, unsigned> counts_;
  std::set<std::string> taken_;
};

}  // namespace

std::string type_text(const InterfaceType& type) { return TypeTextWriter().write(type); }

std::string plain_text(const InterfaceType& function) {
  const auto word = [&](std::size_t i) {
    return sort_words.at(index(std::min(function.parts[i]->sort, Sort::Abstract)));
  };
  std::string text = "(";
  for (std::size_t i = 0; i + 1 < function.parts.size(); ++i) text.append(i > 0 ? ", " : "").append(word(i));
  return text.append(") -> ").append(word(function.parts.size() - 1));
}

}  // namespace tal
