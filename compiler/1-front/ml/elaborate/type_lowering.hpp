// From inferred types to those of F.
#pragma once

#include <deque>
#include <map>
#include <span>
#include <unordered_map>
#include <vector>

#include "compiler/1-front/ml/typing/inference.hpp"
#include "compiler/calculi/core/types.hpp"

namespace talc::ml {

// The operations that a generic variable takes as hidden arguments, in their order.
std::vector<Operation> hidden_operations(const Ty& variable);
// The integer that OCaml has for a tag, which decides its order and its hash.
std::int64_t tag_hash(Name tag);

// The constructors of the option that a link holds.
constexpr std::uint32_t untied = 0;
constexpr std::uint32_t tied = 1;

// How a constructor's F fields are laid out: a token, its own fields, a pair of conversions for each equation, and the
// operations of its hidden types. If it hides any types, all but the token are in one package.
struct Layout {
  const ConstructorInfo* constructor = nullptr;
  std::uint32_t number = 0;
  bool token = false;
  bool smuggled = false;  // its fields mention local types, so they pass through a cell of its declaration
  std::vector<std::size_t> hidden = {};     // among the constructor's variables
  std::vector<std::size_t> unused = {};     // those that would be hidden, but that no F type mentions
  std::vector<std::size_t> equations = {};  // among the type's arguments
};

class TypeLowering {
 public:
  // What a data type of F stands for.
  struct Source {
    enum class Form : std::uint8_t { Declared, Variant, Object };
    Form form = Form::Declared;
    const Declaration* declaration = nullptr;  // null for bool and exn
    std::vector<Name> members = {};            // tags in the order of the constructors, or methods after the identity
    std::vector<const Layout*> layouts = {};
    std::optional<std::size_t> cycle = {};  // that a recursive variant or object is part of

    // The position of a member, or the number of members.
    [[nodiscard]] std::uint32_t find(Name name) const {
      return static_cast<std::uint32_t>(std::ranges::find(members, name) - members.begin());
    }
  };

  // Gives variables other meanings until the end of a block.
  class Meanings {
   public:
    explicit Meanings(TypeLowering& owner) : owner_(owner) {}
    Meanings(const Meanings&) = delete;
    Meanings& operator=(const Meanings&) = delete;
    ~Meanings();
    void assign(Ty* variable, TypeId type);
    TypeVarId bind(Ty* variable);

   private:
    TypeLowering& owner_;
    std::vector<std::pair<Ty*, TypeId>> outer_;
  };

  TypeLowering(Types& types, Inference& inference, const Span& place)
      : types_(types), inference_(inference), graph_(inference.types()), place_(place) {}

  // A variable that nothing constrains, or that no binder gives a meaning, becomes unit.
  TypeId operator()(Ty* type);
  // ∀ variables. their hidden arguments → type
  TypeId scheme(std::span<Ty* const> quantified, Ty* type);
  TypeId operation_type(Operation operation, TypeId subject);
  Ty* revealed(Ty* type) { return graph_.revealed(type); }
  // Whether instances of the type can't be had by substitution in F, since it has a variant or object with variables.
  bool needs_instances(Ty* type);

  // Whether any recursive variant or object type has been lowered.
  [[nodiscard]] bool has_cycles() const { return has_cycles_; }
  // Refuses a type whose values a host would not find as they are declared.
  void require_plain(TypeId type);

  [[nodiscard]] bool is_link(const LabelInfo& label) const;
  [[nodiscard]] bool is_link(const ConstructorInfo& constructor, std::size_t field) const;
  TypeId link_to(TypeId type) { return types_.data(data(*inference_.links().option), {type}); }
  TypeId token_type() { return types_.tuple({TypeId::Int}, {true}); }

  // An extension gets its number when it is first wanted.
  const Layout& layout(const ConstructorInfo& constructor);
  std::uint32_t number(const ConstructorInfo& constructor) { return layout(constructor).number; }
  // Of a Data type.
  const Source& source(TypeId data) { return sources_[static_cast<DataId>(types_[data].id)]; }
  [[nodiscard]] bool is(TypeId type, Source::Form form);
  // Null for any other type.
  const Declaration* declaration(TypeId type) {
    return types_.kind(type) == Kind::Data ? source(type).declaration : nullptr;
  }
  bool is_extensible(TypeId type) {
    return type == TypeId::Exn || (declaration(type) != nullptr && declaration(type)->extensible());
  }

 private:
  struct Lowered {
    TypeId meaning = TypeId::None;  // of a variable
    TypeId type = TypeId::None;
    std::uint32_t epoch = 0;  // 0 if it depends on no variable
  };
  // A variant or object type and the types that lead back to it, with everything else as parameters.
  struct Edge {
    bool inner;
    std::uint32_t id;  // of a node if inner, and otherwise of a TypeId or a parameter
    auto operator<=>(const Edge&) const = default;
  };
  struct Node {
    std::string label;
    Ty* sample;
    std::vector<Edge> edges = {};
    std::optional<DataId> data = {};
  };
  using Graph = std::vector<Node>;

  // type_lowering.cpp
  Lowered& entry(const Ty& type);
  std::optional<TypeId> known(const Ty& type);
  void set_meaning(Ty* variable, TypeId type);
  TypeId lower(Ty& type);
  std::vector<Ty*> children(Ty& type);
  TypeId compose(Ty& type, std::vector<TypeId> parts);
  TypeId quantify(std::span<Ty* const> quantified, std::span<const TypeVarId> variables, TypeId body);
  TypeId package(Ty& type);

  // data_types.cpp
  std::vector<Ty*> free_in(const std::vector<Ty*>& types, std::vector<Ty*> own);
  const std::vector<Ty*>& captured(const Declaration& declaration);
  DataId data(const Declaration& declaration);
  Constructor constructor(Layout& layout, std::size_t parameters, std::span<Ty* const> captured);
  const Layout& extension(const ConstructorInfo& constructor);

  // structural_types.cpp
  TypeId structural(Ty& root);
  Graph component(Ty& root);
  std::optional<TypeId> folded(const Graph& graph, TypeId outer);
  std::size_t cycle(const std::string& key, Graph graph, std::size_t parameters);
  TypeId member(const Graph& graph, std::size_t node, const std::vector<TypeId>& arguments,
                std::span<const TypeVarId> bound = {});

  Types& types_;
  Inference& inference_;
  TypeGraph& graph_;
  const Span& place_;
  std::vector<Lowered> lowered_;
  std::uint32_t epoch_ = 1;  // advances when a variable changes its meaning, which dates the types that have variables
  bool depends_ = false;     // whether the type being lowered has met a variable
  std::unordered_map<const Declaration*, DataId> data_;
  std::unordered_map<const Declaration*, std::vector<Ty*>> captured_;
  std::map<DataId, Source> sources_;
  std::unordered_map<const ConstructorInfo*, Layout> layouts_;
  std::deque<Graph> cycles_;
  bool has_cycles_ = false;
  std::unordered_map<std::string, std::size_t> cycle_numbers_;
};

}  // namespace talc::ml
