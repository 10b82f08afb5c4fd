// The signature that inference has found for a file, as OCaml prints it.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

class Inference::Lister {
 public:
  explicit Lister(Inference& owner) : owner_(owner) {}

  // A line for each item.
  std::vector<std::string> items(const Module& module) {
    std::vector<std::string> all;
    const std::vector<Scope::Entry> entries = module.contents.visible();
    for (const Scope::Entry& entry : entries) {
      const auto* type = entity_of<Declaration>(entry);
      const auto* constructor = entity_of<ConstructorInfo>(entry);
      const Class* same_name = module.contents.find<Class>(entry.name);
      if (entry.name.starts_with('%') || (type != nullptr && same_name != nullptr && same_name->declaration == type))
        continue;
      if (auto* value = entity_of<Value>(entry)) all.push_back(this->value(entry.name, owner_.force(*value)));
      if (type != nullptr) all.push_back(declaration(entry, *type));
      if (constructor != nullptr && constructor->owner->extensible()) all.push_back(extension(*constructor));
      if (auto* inner = entity_of<Module>(entry)) all.push_back(submodule(entry, *inner));
      if (const auto* signature = entity_of<Signature>(entry)) all.push_back(this->signature(entry.name, *signature));
      if (const auto* named = entity_of<Class>(entry)) all.push_back(class_item(*named));
    }
    return all;
  }

  TypeNames names() { return TypeNames(owner_.context_.prefix, &weak_, 100'000); }

 private:
  using Place = TypeNames::Place;

  std::string value(Name name, const Value& value) {
    const bool word = std::isalpha(static_cast<unsigned char>(name[0])) != 0 || name[0] == '_';
    const bool infix = !word || name.find_first_of("*+-<=>@^|&$/") != Name::npos || name == "mod" || name == "or";
    const std::string shown = infix ? fmt::format("( {} )", name) : std::string(name);
    if (value.external == nullptr || value.external->form != External::Form::Import)
      return fmt::format("val {} : {}", shown, names()(value.type));
    return fmt::format("external {} : {} = \"{}\"", shown, names()(value.type), tal::printable(value.external->import));
  }

  static std::string parameters(std::span<Ty* const> all, TypeNames& show, bool general = false) {
    std::vector<std::string> texts;
    for (Ty* one : all) texts.push_back(general && one->label.name.empty() ? "_" : show(one, Place::Factor));
    return texts.empty() ? "" : fmt::format(fmt::runtime(texts.size() > 1 ? "({}) " : "{} "), fmt::join(texts, ", "));
  }

  static std::string labels(const Declaration& record, TypeNames& show) {
    std::string text = "{";
    for (const LabelInfo* label : record.labels) {
      std::vector<std::string> variables;
      for (Ty* variable : label->quantified) variables.push_back(show(variable));
      text += fmt::format(" {}{} : {}{}{};", label->writable ? "mutable " : "", label->name, fmt::join(variables, " "),
                          variables.empty() ? "" : ". ", show(label->type));
    }
    return text + " }";
  }

  static std::string constructor(const ConstructorInfo& one, TypeNames& show) {
    std::vector<std::string> fields;
    for (Ty* field : one.fields)
      fields.push_back(one.record != nullptr ? labels(*one.record, show) : show(field, Place::Factor));
    const std::string name = one.name == "::" ? "(::)" : std::string(one.name);
    if (!one.general) return fields.empty() ? name : fmt::format("{} of {}", name, fmt::join(fields, " * "));
    return fmt::format("{} : {}{}{}", name, fmt::join(fields, " * "), fields.empty() ? "" : " -> ", show(one.result));
  }

  std::string declaration(const Scope::Entry& entry, const Declaration& type) {
    TypeNames show = names();
    const std::string formals = parameters(type.formals(), show, true);
    std::string text = fmt::format("{} {}{}", type.follows ? "and" : "type", formals, entry.name);
    const char* const equals = type.is_private ? " = private " : " = ";
    const bool abstract = type.shape == Declaration::Shape::Abstract;
    if (type.manifest != nullptr || type.private_bound != nullptr) {
      text += (abstract ? equals : " = ") + show(type.manifest != nullptr ? type.manifest : type.private_bound);
    } else if (entry.borrowed) {
      text += " = " + formals + show.relative(type.name);
    }
    if (abstract) return text;
    if (type.shape != Declaration::Shape::Variant)
      return text + equals + (type.extensible() ? ".." : labels(type, show));
    std::vector<std::string> constructors;
    for (const ConstructorInfo* one : type.constructors) {
      TypeNames own = names();
      constructors.push_back(constructor(*one, one->general ? own : show));
    }
    return fmt::format("{}{}{}{}", text, equals, fmt::join(constructors, " | "), constructors.empty() ? "|" : "");
  }

  std::string extension(const ConstructorInfo& one) {
    TypeNames show = names();
    if (one.owner->name == "exn") return "exception " + constructor(one, show);
    const std::string formals = parameters(one.general ? one.owner->parameters : one.variables, show, true);
    return fmt::format("type {}{} += {}", formals, show.relative(one.owner->name), constructor(one, show));
  }

  static std::string indented(const std::string& text, std::string_view margin) {
    std::string result;
    for (const char c : text) (result += c) += c == '\n' ? margin : "";
    return result;
  }

  // On one line if it fits.
  static std::string block(std::string_view opening, const std::vector<std::string>& lines) {
    constexpr std::size_t widest = 64;
    std::string text = fmt::format("{} {}{}end", opening, fmt::join(lines, " "), lines.empty() ? "" : " ");
    if (text.size() <= widest) return text;
    text = fmt::format("\n  {}", opening);
    for (const std::string& line : lines) text += indented("\n" + line, "    ");
    return text + "\n  end";
  }

  static std::string joined(const std::string& head, const std::string& body) {
    return head + (body.starts_with('\n') ? "" : " ") + body;
  }

  std::string written(const SignatureExpr& syntax, const Module& module) {
    if (syntax.kind != SignatureExpr::Kind::Named) return module_type(module);
    return fmt::format("{}{}{}", fmt::join(syntax.path.modules, "."), syntax.path.modules.empty() ? "" : ".",
                       syntax.path.name);
  }

  std::string module_type(const Module& module) {
    if (module.abstract != nullptr) return names().relative(module.abstract->name);
    if (module.functor == nullptr) return block("sig", items(module));
    const Functor& functor = *module.functor;
    const Setting context(owner_.context_, owner_.inside(functor.context));
    const Module* argument = owner_.generic_argument(functor);
    const SignatureExpr* wanted = functor.parameter.signature;
    const std::string head =
        wanted == nullptr
            ? "functor () ->"
            : joined(fmt::format("functor ({} :", functor.parameter.name), written(*wanted, *argument)) + ") ->";
    const std::string text =
        joined(head, functor.body != nullptr ? module_type(*owner_.module(*functor.body))
                                             : written(*functor.result, *owner_.instance(*functor.result)));
    return text.find('\n') == std::string::npos ? text : indented("\n" + text, "  ");
  }

  std::string submodule(const Scope::Entry& entry, const Module& module) {
    if (!module.name.empty() && module.name != owner_.context_.prefix + std::string(entry.name) && entry.borrowed)
      return fmt::format("module {} = {}", entry.name, names().relative(module.name));
    const Setting prefix(owner_.context_.prefix, fmt::format("{}{}.", owner_.context_.prefix, entry.name));
    return joined(fmt::format("module {} :", entry.name),
                  module.sealed_by != nullptr ? written(*module.sealed_by, module) : module_type(module));
  }

  std::string signature(Name name, const Signature& signature) {
    if (signature.syntax == nullptr) return fmt::format("module type {}", name);
    return joined(fmt::format("module type {} =", name), written(*signature.syntax, *owner_.instance(signature)));
  }

  std::string class_item(const Class& named) {
    TypeNames show = names();
    std::vector<std::string> texts;
    for (Ty* argument : named.type.arguments) texts.push_back(show(argument));
    std::string text =
        fmt::format("class {}{}{}{} {}", named.only_type ? "type " : "", named.syntax->is_virtual ? "virtual " : "",
                    texts.empty() ? "" : fmt::format("[{}] ", fmt::join(texts, ", ")), named.syntax->name,
                    named.only_type ? '=' : ':');
    for (Ty* type = resolve(named.type.function); type->form == Ty::Form::Arrow; type = resolve(type->parts[1]))
      text += fmt::format(" {} ->", show.parameter(*type));
    Ty* self = resolve(named.type.self);
    const auto mentions_self = [&](const auto& member) {
      return owner_.types_.contains(member.second.type, [&](const Ty& part) { return &part == self; });
    };
    const std::string opening = std::ranges::any_of(named.type.methods, mentions_self)
                                    ? fmt::format("object ({})", show.name_for(*self))
                                    : "object";
    texts.clear();
    for (const auto& [name, one] : named.type.variables)
      texts.push_back(fmt::format("val {}{}{} : {}", one.writable ? "mutable " : "", one.is_virtual ? "virtual " : "",
                                  name, show(one.type)));
    for (const auto& [name, one] : named.type.methods)
      texts.push_back(fmt::format("method {}{}{} : {}", one.is_private ? "private " : "",
                                  one.is_virtual ? "virtual " : "", name, show(one.type)));
    return joined(text, block(opening, texts));
  }

  Inference& owner_;
  std::vector<const Ty*> weak_;
};

// Runs before anything is settled for the sake of F.
void Inference::list_types(const Module& module, Name name) {
  std::vector<Step*> unused;
  const Setting context(context_, file_context(name));
  context_.steps = &unused;
  context_.checked = context_.hypothetical = true;
  Lister lister(*this);
  for (const std::string& line : lister.items(module)) options_.typings->signature += line + '\n';
  for (const auto& [span, type] : std::exchange(phrases_, {}))
    options_.typings->terms.push_back({span, printer()(type)});
}

}  // namespace talc::ml
