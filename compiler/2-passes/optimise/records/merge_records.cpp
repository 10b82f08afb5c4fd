// Gives a constructor the fields of the record that is its only field, if that record's type has no other place in a
// declaration. A value of that type is then the constructor's own object, so an ML inline record takes one, not two.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/lower/type_map.hpp"
#include "compiler/2-passes/optimise/analyses/host_types.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

class RecordMerger {
 public:
  explicit RecordMerger(Workspace& work)
      : work_(work), program_(work.program), types_(program_.types), host_(types_.data_types.size()) {}

  void run() {
    if (!choose()) return;
    const Census& census = work_.census();
    for (const FunctionId id : census.order) {
      for (Block& block : program_[id].blocks) {
        for (Declaration& declaration : block.declarations) {
          if (wraps_or_unwraps(declaration)) declaration.operation = Copy{};
        }
      }
    }
    for (std::size_t record = 0; record < host_.size(); ++record) {
      if (const std::optional<Host> host = host_[record]) {
        types_.data_types[host->data].constructors[host->constructor].fields =
            types_.data_types[record].constructors[0].fields;
      }
    }
    lower::TypeMap map(types_, [&](Type type) { return merged(std::move(type)); });
    for (const Static& data : program_.statics) program_[data.name].type = map(program_[data.name].type);
    for (const FunctionId id : census.order) {
      rewrite(program_[id], map);
      work_.touch(id);
    }
  }

 private:
  struct Host {
    std::uint32_t data;
    std::uint32_t constructor;
    auto operator<=>(const Host&) const = default;
  };

  // By data type: 1 if declarations mention it just once, as the whole type of a field.
  std::vector<std::uint32_t> count_mentions() const {
    std::vector<std::uint32_t> mentions(types_.size());
    for (const DataType& data : types_.data_types) {
      for (const Constructor& constructor : data.constructors) {
        for (const Field& field : constructor.fields) ++mentions[index(field.type)];
      }
    }
    std::vector<std::uint32_t> of_data(host_.size());
    for (std::size_t i = mentions.size(); i-- > 0;) {
      const Type& type = types_[static_cast<TypeId>(i)];
      for (const TypeId part : type.parts) mentions[index(part)] += mentions[i] != 0 ? 2 : 0;
      if (type.kind == Kind::Data) of_data[type.id] += mentions[i];
    }
    return of_data;
  }

  [[nodiscard]] bool has_own_parameters(const Type& record, const DataType& data) const {
    std::uint32_t expected = data.parameters;
    return record.parts.size() == expected && std::ranges::all_of(record.parts, [&](TypeId part) {
             return types_.kind(part) == Kind::Bound && types_[part].id == --expected;
           });
  }

  // A record of one field is likely a reference, with many other uses that would gain a tag.
  bool choose() {
    const std::vector<std::uint32_t> mentions = count_mentions();
    for (auto id = static_cast<std::uint32_t>(DataId::Exn) + 1; id < host_.size(); ++id) {
      const DataType& data = types_.data_types[id];
      for (std::uint32_t i = 0; data.constructors.size() > 1 && i < data.constructors.size(); ++i) {
        const std::vector<Field>& fields = data.constructors[i].fields;
        if (fields.size() != 1 || fields[0].writable) continue;
        const Type& record = types_[fields[0].type];
        if (record.kind != Kind::Data || !types_.is_record(fields[0].type) || mentions[record.id] != 1) continue;
        if (!has_own_parameters(record, data) || types_.fields(fields[0].type).size() == 1) continue;
        host_[record.id] = hosts_.emplace_back(Host{id, i});
      }
    }
    return !hosts_.empty();
  }

  [[nodiscard]] bool is_host(TypeId type) const {
    return types_.kind(type) == Kind::Variant &&
           std::ranges::binary_search(hosts_, Host{types_[type].id, types_[type].count});
  }

  [[nodiscard]] bool wraps_or_unwraps(const Declaration& declaration) const {
    if (is<MakeRecord>(declaration)) return is_host(program_[declaration.results[0]].type);
    return is<Project>(declaration) && is_host(program_.type_of(declaration.arguments[0]));
  }

  TypeId merged(Type type) {
    if ((type.kind != Kind::Data && type.kind != Kind::Variant) || !host_[type.id]) return types_.make(std::move(type));
    return types_.make({Kind::Variant, host_[type.id]->data, host_[type.id]->constructor, std::move(type.parts)});
  }

  void rewrite(Function& function, lower::TypeMap& map) {
    const auto update = [&](TypeId& type) { type = map(type); };
    for (Block& block : function.blocks) {
      for_each_binder(program_, block, [&](VarId variable) { update(program_[variable].type); });
      for_each_type(block, update);
    }
    for (TypeId& result : function.results) update(result);
    retype(program_, function);
  }

  Workspace& work_;
  Program& program_;
  Types& types_;
  std::vector<std::optional<Host>> host_;  // by the record's data type
  std::vector<Host> hosts_;                // sorted
};

}  // namespace

// A value that is printed, or that the host sees, must keep its form.
void merge_records(Workspace& work) {
  if (work.program.quiet && work.program.exports.empty() && imports_are_plain(work.program.imports))
    RecordMerger(work).run();
}

}  // namespace talc::optimise
