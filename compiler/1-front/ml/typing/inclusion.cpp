// Matching a module with an instance of a signature. The instance's abstract types are defined in place, as the
// module's; if the signature is to hide them, the definitions then become representations that inference can't see.
#include <fmt/format.h>

#include <algorithm>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {
namespace {

const Signature& canonical(const Signature& signature) {
  const Signature* next = signature.definition != nullptr ? signature.definition : signature.same;
  return next != nullptr ? canonical(*next) : signature;
}

bool has_private_row(const Declaration& declaration) {
  return declaration.is_private && declaration.shape == Declaration::Shape::Abstract && declaration.manifest != nullptr;
}

}  // namespace

class Inference::Matcher {
 public:
  Matcher(Inference& owner, Span span) : owner_(owner), types_(owner.types_), span_(span) {}

  void run(Module& specification, Module& actual, bool opaque) {
    link(specification, actual, "");
    if (!owner_.context_.checked) check(specification, actual, "");
    for (Module* functor : functors_) functor->functor->opaque = opaque;
    if (opaque) return hide(specification);
    for (Module* module : abstract_) {
      module->contents = module->hidden->contents;
      module->functor = module->hidden->functor;
      module->abstract = module->hidden->abstract;
    }
  }

 private:
  struct Linked {
    Declaration* declaration;
    const Declaration* actual;
    Ty* row;  // the manifest that a private row had before
  };

  [[noreturn]] void fail(std::string message, Span defined, Span specified, std::string expected = {},
                         std::string found = {}) const {
    // The item's own place is the best, unless it lies outside the module that is being matched.
    const bool whole_file = span_.begin == span_.end;
    const tal::SourceMap& sources = owner_.sources_;
    const bool own = whole_file ? sources.locate(defined.begin).source == sources.locate(span_.begin).source
                                : defined.begin >= span_.begin && defined.end <= span_.end;
    tal::Diagnostic error{own ? defined : span_, std::move(message), "Signature", std::move(expected),
                          std::move(found)};
    if (const tal::Location at = sources.locate(specified.begin); at.source != nullptr) {
      error.notes.push_back(
          fmt::format("the signature asks for it at {}:{}:{}", tal::printable(at.source->path), at.line, at.column));
    }
    throw tal::Rejected(std::move(error));
  }

  template <class T>
  T& counterpart(const Module& actual, Name name, std::string_view what, const std::string& path, Span specified) {
    T* found = actual.contents.find<T>(name);
    if (found != nullptr) return *found;
    fail(fmt::format("this module lacks the {} `{}{}`, which its signature requires", what, path, name), {}, specified);
  }

  void link(Module& specification, Module& given, const std::string& path) {
    if (specification.abstract != nullptr) {
      specification.hidden = &given;
      return abstract_.push_back(&specification);
    }
    Module* revealed = &given;
    while (revealed->abstract != nullptr && revealed->hidden != nullptr && owner_.context_.checked)
      revealed = revealed->hidden;
    Module& actual = *revealed;
    if ((specification.functor == nullptr) != (actual.functor == nullptr) || actual.abstract != nullptr) {
      const std::string name = path.empty() ? "this module" : "the module " + path.substr(0, path.size() - 1);
      fail(fmt::format("{} must be a {}", name, specification.functor != nullptr ? "functor" : "structure"), {}, {});
    }
    if (specification.functor != nullptr) {
      specification.functor->implementation = &actual;
      return functors_.push_back(&specification);
    }
    for (const Scope::Entry& entry : specification.contents.visible()) link(entry, actual, path);
  }

  void link(const Scope::Entry& entry, Module& actual, const std::string& path) {
    if (auto* value = entity_of<Value>(entry)) {
      value->implementation = &counterpart<Value>(actual, entry.name, "value", path, value->span);
    } else if (auto* type = entity_of<Declaration>(entry)) {
      link(*type, counterpart<Declaration>(actual, entry.name, "type", path, type->span), path, entry.name);
    } else if (auto* inner = entity_of<Module>(entry)) {
      Module& found = counterpart<Module>(actual, entry.name, "module", path, {});
      if (!entry.borrowed) link(*inner, found, fmt::format("{}{}.", path, entry.name));
    } else if (auto* signature = entity_of<Signature>(entry)) {
      const Signature& found = counterpart<Signature>(actual, entry.name, "signature", path, {});
      if (signature->syntax == nullptr && signature->definition == nullptr) {
        signatures_.push_back(signature);
        signature->definition = &found;
      }
    } else if (auto* constructor = entity_of<ConstructorInfo>(entry); constructor && constructor->owner->extensible()) {
      link(*constructor, actual, path);
    } else if (auto* specified = entity_of<Class>(entry)) {
      specified->implementation = &counterpart<Class>(actual, entry.name, "class", path, specified->syntax->span);
    }
  }

  void link(ConstructorInfo& constructor, const Module& actual, const std::string& path) {
    constructor.original = actual.contents.find<ConstructorInfo>(
        constructor.name, [](const ConstructorInfo& one) { return one.owner->extensible(); });
    if (constructor.original == nullptr) {
      fail(fmt::format("this module lacks the {} `{}{}`, which its signature requires",
                       constructor.owner->name == "exn" ? "exception" : "constructor", path, constructor.name),
           {}, constructor.span);
    }
    if (constructor.record != nullptr && constructor.original->record != nullptr)
      link(*constructor.record, *constructor.original->record, path, constructor.name);
  }

  void link(Declaration& declaration, const Declaration& actual, const std::string& path, Name name) {
    if (declaration.formals().size() != actual.formals().size())
      fail_type(declaration, actual, path, name, "they have different numbers of parameters");
    if (declaration.manifest != nullptr && !has_private_row(declaration)) return;
    linked_.push_back({&declaration, &actual, declaration.manifest});
    owner_.equate(declaration, actual);
  }

  [[noreturn]] void fail_type(const Declaration& specified, const Declaration& actual, const std::string& path,
                              Name name, const std::string& why) const {
    fail(fmt::format("the type `{}{}` is not as its signature declares it: {}", path, name, why), actual.span,
         specified.span);
  }

  void check(Module& specification, Module& actual, const std::string& path) {
    if (specification.abstract != nullptr) return check_abstract(specification, actual, path);
    if (specification.functor != nullptr) return check_functor(specification, actual);
    for (const Scope::Entry& entry : specification.contents.visible()) {
      const std::string name = path + std::string(entry.name);
      if (const auto* value = entity_of<Value>(entry)) {
        check(*value, name);
      } else if (const auto* type = entity_of<Declaration>(entry)) {
        check(*type, *actual.contents.find<Declaration>(entry.name), path, entry.name);
      } else if (auto* inner = entity_of<Module>(entry)) {
        Module& found = *actual.contents.find<Module>(entry.name);
        if (!entry.borrowed) check(*inner, found, name + ".");
        if (entry.borrowed && found.identity != inner->identity)
          fail(fmt::format("the module {} is not the one that its signature says it is", name), {}, {});
      } else if (const auto* signature = entity_of<Signature>(entry)) {
        if (!owner_.same_signature(*signature, *actual.contents.find<Signature>(entry.name)))
          fail(fmt::format("the signature {} is not as it is declared", name), {}, signature->syntax->span);
      } else if (const auto* constructor = entity_of<ConstructorInfo>(entry); constructor && constructor->original) {
        if (!owner_.same_constructor(*constructor, *constructor->original) ||
            (constructor->original->is_private && !constructor->is_private)) {
          fail(fmt::format("the constructor `{}` is not as its signature declares it", name),
               constructor->original->span, constructor->span);
        }
      } else if (const auto* specified = entity_of<Class>(entry)) {
        const std::string why = difference(*specified, *actual.contents.find<Class>(entry.name));
        if (!why.empty())
          fail(fmt::format("the class `{}` is not as its signature declares it: {}", name, why), {}, {});
      }
    }
  }

  void check(const Declaration& specified, const Declaration& actual, const std::string& path, Name name) {
    std::string why = owner_.difference(specified, actual);
    const auto linked = std::ranges::find(linked_, &specified, &Linked::declaration);
    if (linked != linked_.end() && linked->row != nullptr && !fits_row(linked->row, actual))
      why = "it does not fit the private row";
    if (!why.empty()) fail_type(specified, actual, path, name, why);
  }

  bool fits_row(Ty* fixed, const Declaration& actual) {
    const auto level = owner_.deeper();
    Row row = *resolve(fixed)->row;
    row.fixed = false;
    return !types_.unify(types_.with_row(resolve(fixed)->form, row, resolve(fixed)->arguments()), types_.named(actual));
  }

  void check(const Value& specified, const std::string& name) {
    const Value& actual = owner_.force(*specified.implementation);
    if (specified.primitive && !actual.primitive)
      fail(fmt::format("the value `{}` must be an `external`, as in its signature", name), actual.span, specified.span);
    const auto level = owner_.deeper();
    Ty* wanted = types_.substitute(specified.type, specified.quantified, types_.rigid_instances(specified.quantified));
    if (!types_.unify(types_.substitute(actual.type, actual.quantified, types_.instances(actual.quantified)), wanted))
      return;
    const std::string found = owner_.printer()(actual.type);
    const std::string expected = owner_.printer()(specified.type);
    fail(fmt::format("the value `{}` has type {}, but its signature requires {}", name, found, expected), actual.span,
         specified.span, expected, found);
  }

  void check_abstract(const Module& specification, Module& actual, const std::string& path) {
    const Signature& signature = canonical(*specification.abstract);
    if (signature.syntax != nullptr) return owner_.match(*owner_.instance(signature), actual, false, span_);
    if (actual.abstract == nullptr || &canonical(*actual.abstract) != &signature)
      fail(fmt::format("the module {} does not have the abstract signature {}", path, signature.name), {}, {});
  }

  // Both are applied to a module about which only what the signature promises is known.
  void check_functor(const Module& specification, Module& actual) {
    const Functor& wanted = *specification.functor;
    if ((wanted.parameter.signature == nullptr) != (actual.functor->parameter.signature == nullptr))
      fail("one of these functors is generative, and the other is not", {}, {});
    if (wanted.body != nullptr && wanted.body == actual.functor->body) return;
    std::vector<Step*> unused;
    const Setting context(owner_.context_, owner_.inside(wanted.context));
    Context& inner = owner_.context_;
    inner.steps = &unused;
    inner.replay = nullptr;
    inner.likeness = nullptr;
    inner.hypothetical = true;
    Module* made = owner_.apply(actual, owner_.generic_argument(wanted), true, span_);
    if (wanted.result != nullptr) return void(owner_.seal(*made, *wanted.result, false, span_));
    Module* model = nullptr;
    {
      const Setting checked(inner.checked, true);
      model = owner_.copy_of(*owner_.module(*wanted.body), false);
    }
    owner_.match(*model, *made, false, span_);
  }

  void hide(Module& specification) {
    owner_.remember(specification);
    for (Module* functor : functors_) {
      if (functor != &specification && functor->functor->result != nullptr) owner_.remember(*functor);
    }
    for (Signature* signature : signatures_) signature->definition = nullptr;
    for (const auto& [declaration, actual, row] : linked_) {
      for (const ConstructorInfo* constructor : declaration->constructors) {
        Declaration* record = constructor->record;
        if (record != nullptr) record->representation = std::exchange(record->manifest, nullptr);
      }
      declaration->representation = std::exchange(declaration->manifest, row);
      if (row != nullptr) resolve(row)->equation = declaration->representation;
      for (std::size_t i = 0; i < std::min(declaration->variances.size(), actual->variances.size()); ++i)
        declaration->variances[i].fixed = declaration->variances[i].fixed || actual->variances[i].fixed;
      if (row == nullptr) owner_.remember(*declaration);
    }
  }

  Inference& owner_;
  TypeGraph& types_;
  Span span_;
  std::vector<Linked> linked_;
  std::vector<Module*> functors_;
  std::vector<Module*> abstract_;
  std::vector<Signature*> signatures_;
};

void Inference::match(Module& specification, Module& actual, bool opaque, Span span) {
  const Setting specifying(context_.specifying, false);
  Matcher(*this, span).run(specification, actual, opaque);
}

Module* Inference::seal(Module& actual, const SignatureExpr& signature, bool opaque, Span span) {
  Module* specification = nullptr;
  {
    const Setting likeness(context_.likeness, &actual);
    specification = instance(signature);
  }
  match(*specification, actual, opaque, span);
  return specification;
}

bool Inference::same_signature(const Signature& one, const Signature& other) {
  const Signature& first = canonical(one);
  const Signature& second = canonical(other);
  if (&first == &second) return true;
  if (first.syntax == nullptr || second.syntax == nullptr) return context_.checked;
  if (!context_.checked) {
    const Setting likeness(context_.likeness, nullptr);
    const Context outer = context_;
    const TypeLevel level = types_.level;
    try {
      match(*instance(first), *instance(second), false, first.syntax->span);
      match(*instance(second), *instance(first), false, first.syntax->span);
    } catch (const tal::Rejected& rejected) {
      if (rejected.diagnostic.rule != "Signature") throw;
      context_ = outer;
      types_.level = level;
      return false;
    }
  }
  // What is hypothetical must not stand for anything that runs.
  if (!context_.hypothetical) first.same = &second;
  return true;
}

void Inference::equate(Declaration& declaration, const Declaration& original) {
  const bool alike = original.parameters.size() == declaration.parameters.size() && !original.written.empty();
  if (!alike && !original.written.empty()) unsupported(declaration.span, "signatures that hide a type's constraints");
  declaration.manifest = types_.named(original, alike ? declaration.parameters : declaration.formals());
  const std::size_t count = std::min(declaration.constructors.size(), original.constructors.size());
  for (std::size_t i = 0; i < count; ++i) {
    Declaration* record = declaration.constructors[i]->record;
    const Declaration* other = original.constructors[i]->record;
    if (record != nullptr && other != nullptr && record->parameters.size() == other->parameters.size())
      equate(*record, *other);
  }
}

// Whether two types are the same when their generic variables are taken in pairs.
bool Inference::equal(Ty* one, std::span<Ty* const> ones, Ty* other, std::span<Ty* const> others) {
  if (ones.size() != others.size()) return false;
  const auto level = deeper();
  const std::vector<Ty*> arbitrary = types_.rigid_instances(ones);
  Ty* first = types_.substitute(one, ones, arbitrary);
  return !types_.unify(first, types_.substitute(other, others, arbitrary));
}

bool Inference::same_labels(const Declaration& one, const Declaration& other) {
  return std::ranges::equal(one.labels, other.labels, [&](const LabelInfo* left, const LabelInfo* right) {
    std::vector<Ty*> lefts = one.parameters;
    std::vector<Ty*> rights = other.parameters;
    lefts.insert(lefts.end(), left->quantified.begin(), left->quantified.end());
    rights.insert(rights.end(), right->quantified.begin(), right->quantified.end());
    return left->name == right->name && left->writable == right->writable &&
           equal(left->type, lefts, right->type, rights);
  });
}

bool Inference::same_constructor(const ConstructorInfo& one, const ConstructorInfo& other) {
  const auto same = [&](Ty* left, Ty* right) { return equal(left, one.variables, right, other.variables); };
  if ((one.record == nullptr) != (other.record == nullptr) || !same(one.result, other.result)) return false;
  return one.record != nullptr ? same_labels(*one.record, *other.record)
                               : std::ranges::equal(one.fields, other.fields, same);
}

std::string Inference::difference_of_members(const Declaration& specified, const Declaration& actual) {
  if (specified.shape != actual.shape) return "they are different kinds of type";
  if (actual.is_private && !specified.is_private) return "a private type would be revealed";
  if (!same_labels(specified, actual)) return "their fields differ";
  for (std::size_t i = 0; i < std::max(specified.constructors.size(), actual.constructors.size()); ++i) {
    const ConstructorInfo* wanted = i < specified.constructors.size() ? specified.constructors[i] : nullptr;
    const ConstructorInfo* found = i < actual.constructors.size() ? actual.constructors[i] : nullptr;
    if (wanted == nullptr || found == nullptr)
      return fmt::format("only one has the constructor `{}`", (wanted != nullptr ? wanted : found)->name);
    if (wanted->name != found->name) return fmt::format("`{}` stands in the place of `{}`", found->name, wanted->name);
    if (!same_constructor(*wanted, *found)) return fmt::format("the arguments of `{}` differ", wanted->name);
  }
  return "";
}

// Why a type can't stand for one that is specified, and that has been defined as it unless it had a manifest.
std::string Inference::difference(const Declaration& specified, const Declaration& actual) {
  const bool constrained = !actual.written.empty();
  if (constrained && !equal(types_.tuple(specified.formals()), specified.parameters, types_.tuple(actual.formals()),
                            actual.parameters))
    return "their constraints differ";
  Ty* found = types_.named(actual, constrained ? specified.parameters : specified.formals());
  const auto same = [&](Ty* one, Ty* other) { return equal(one, specified.parameters, other, specified.parameters); };
  if (!same(specified.manifest, found)) return fmt::format("it is not {}", printer()(specified.manifest));
  if (specified.private_bound != nullptr) {
    Ty* bound = types_.head(found);
    while (!same(specified.private_bound, bound)) {
      if (bound->declaration == nullptr || bound->declaration->private_bound == nullptr)
        return fmt::format("it is not {}", printer()(specified.private_bound));
      bound = types_.head(types_.unfold(bound, bound->declaration->private_bound));
    }
  }
  if (specified.shape != Declaration::Shape::Abstract) return difference_of_members(specified, actual);
  for (std::size_t i = 0; i < specified.variances.size() && specified.variance_declared && specified.written.empty();
       ++i) {
    const Variance promised = specified.variances[i];
    if ((actual.variances[i].positive && !promised.positive) || (actual.variances[i].negative && !promised.negative))
      return "their variances differ";
  }
  return "";
}

}  // namespace talc::ml
