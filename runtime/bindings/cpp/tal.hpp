// libtal for C++20: a header over tal.h. embedding.md, in the manual, describes it.
//
//   tal::Grants grants;
//   grants.add("log.line", [](std::string_view line) { std::cout << line << '\n'; });
//   tal::Instance instance(tal::Module::load_file("plugin.o"), grants, {.seconds = 0.1});
//   const int best = instance.find<int(std::vector<double>)>("best")({0.5, 2.5});
//
// Whatever fails throws tal::Error. What a grant throws comes out of the call that it was serving.
#pragma once

#include <functional>

#include "tal/containers.hpp"

namespace tal {
inline namespace cpp {

class Module {
 public:
  static Module load(std::span<const char> bytes, const tal_load_limits& limits = {}) {
    tal_module* module = nullptr;
    detail::must(tal_load_limited, bytes.data(), bytes.size(), &limits, &module);
    return Module(module);
  }
  static Module load_file(const std::string& path, const tal_load_limits& limits = {}) {
    tal_module* module = nullptr;
    detail::must(tal_load_file_limited, path.c_str(), &limits, &module);
    return Module(module);
  }

  struct Port {
    std::string name;  // the sender's text
    const tal_type* type;
  };
  [[nodiscard]] std::vector<Port> imports() const { return ports(tal_module_import, tal_import_type); }
  [[nodiscard]] std::vector<Port> exports() const { return ports(tal_module_export, tal_export_type); }
  [[nodiscard]] bool metered() const { return tal_module_is_metered(get()) != 0; }
  [[nodiscard]] const tal_module* get() const { return module_.get(); }

 private:
  explicit Module(tal_module* module) : module_(module, tal_module_free) {}

  std::vector<Port> ports(decltype(tal_module_import)* name_at, decltype(tal_import_type)* type_at) const {
    std::vector<Port> all;
    for (tal_string name{}; name_at(get(), all.size(), &name, nullptr) != 0;)
      all.push_back({{name.data, name.size}, type_at(get(), all.size())});
    return all;
  }

  std::shared_ptr<tal_module> module_;
};

// An export, or a closure of the guest's. It keeps its instance alive.
template <class Signature>
class Function;

template <class Result, class... Parameters>
class Function<Result(Parameters...)> {
 public:
  Result operator()(const Parameters&... arguments) const { return call(nullptr, arguments...); }
  // With limits for this one call.
  Result within(const tal_call_limits& limits, const Parameters&... arguments) const {
    return call(&limits, arguments...);
  }

 private:
  friend class Instance;
  friend class Grants;
  friend struct Convert<Function>;

  Function(std::shared_ptr<detail::Home> home, const tal_type* type, tal_export* offered, Value closure)
      : home_(std::move(home)), type_(type), export_(offered), closure_(std::move(closure)) {}

  Result call(const tal_call_limits* limits, const Parameters&... arguments) const {
    detail::Crossing crossing(home_);
    [[maybe_unused]] std::size_t next = 0;
    const std::array<tal_value, sizeof...(Parameters)> values{
        Convert<std::decay_t<Parameters>>::give(crossing, tal_type_part(type_, next++), arguments)...};
    tal_value result{};
    tal_error error;
    const tal_status status =
        export_ != nullptr
            ? tal_call_limited(export_, values.data(), values.size(), limits, &result, &error)
            : tal_apply(home_->instance, closure_.handle(), values.data(), values.size(), limits, &result, &error);
    if (status != TAL_OK) home_->fail(error);
    crossing.delivered();
    if constexpr (!std::is_void_v<Result>) {
      const tal_type* const type = tal_type_part(type_, sizeof...(Parameters));
      if (detail::wants_handle<Result> && detail::is_text(type)) result.handle = tal_retain_result(home_->instance);
      return crossing.take_whole<Result>(type, result);
    }
  }

  std::shared_ptr<detail::Home> home_;
  const tal_type* type_;
  tal_export* export_;
  Value closure_;
};

template <class Result, class... Parameters>
struct Convert<Function<Result(Parameters...)>> {
  using Held = Function<Result(Parameters...)>;
  static void check(detail::Checker& checker, const tal_type* type) {
    checker.need(tal_type_kind(type) == TAL_FUNCTION && tal_type_count(type) == sizeof...(Parameters) + 1, type,
                 "a function of " + std::to_string(sizeof...(Parameters)) + " parameters");
    [[maybe_unused]] std::size_t next = 0;
    ((checker.part<std::decay_t<Parameters>>(tal_type_part(type, next), "parameter " + std::to_string(next + 1)),
      ++next),
     ...);
    checker.part<std::conditional_t<std::is_void_v<Result>, std::monostate, Result>>(
        tal_type_part(type, sizeof...(Parameters)), "the result");
  }
  static tal_value give(detail::Crossing& crossing, const tal_type* type, const Held& function) {
    return Convert<Value>::give(crossing, type, function.closure_);
  }
  static Held take(detail::Crossing& crossing, const tal_type* type, tal_value value) {
    return {crossing.home(), type, nullptr, Convert<Value>::take(crossing, type, value)};
  }
};

class Grants {
 public:
  // A function or lambda, whose own type is the one that it is granted at.
  template <class Callable>
  Grants& add(std::string name, Callable callable) {
    return add_function(std::move(name), std::function(std::move(callable)));
  }
  // Another instance's export.
  template <class Signature>
  Grants& add(std::string name, Function<Signature> function) {
    offers_[name] = [name, function](tal_grants* grants, const tal_type*, detail::Home& home) {
      detail::must(tal_grant_export, grants, name.c_str(), function.export_);
      home.callees.push_back(function.home_);
    };
    return *this;
  }
  Grants& math() { return with(tal_grant_math); }
  Grants& io() { return with(tal_grant_io); }
  // Any other function of tal.h that adds grants.
  Grants& with(std::function<tal_status(tal_grants*, tal_error*)> add) {
    adders_.push_back(std::move(add));
    return *this;
  }

 private:
  friend class Instance;

  template <class Result, class... Parameters>
  Grants& add_function(std::string name, std::function<Result(Parameters...)> function) {
    offers_[name] = [name, function](tal_grants* grants, const tal_type* type, detail::Home& home) {
      detail::Checker(TAL_NOT_GRANTED, "the import \"" + name + "\" is granted at another type")
          .whole<Function<Result(Parameters...)>>(type);
      const auto serve = [function, type, &home](const tal_value* arguments, tal_value& result) {
        serve_call(function, home, type, arguments, result, std::index_sequence_for<Parameters...>());
      };
      detail::must(tal_grant, grants, name.c_str(), tal_type_text(type), detail::Home::serve,
                   &home.served.emplace_back(serve));
    };
    return *this;
  }

  template <class Result, class... Parameters, std::size_t... place>
  static void serve_call(const std::function<Result(Parameters...)>& function, detail::Home& home, const tal_type* type,
                         [[maybe_unused]] const tal_value* arguments, tal_value& result,
                         std::index_sequence<place...>) {
    detail::Crossing crossing(home.shared_from_this());
    std::tuple<std::decay_t<Parameters>...> taken{
        crossing.take_lent<std::decay_t<Parameters>>(tal_type_part(type, place), arguments[place])...};
    if constexpr (std::is_void_v<Result>) {
      std::apply(function, std::move(taken));
    } else {
      const Result answer = std::apply(function, std::move(taken));
      const tal_type* const wanted = tal_type_part(type, sizeof...(Parameters));
      result = crossing.outlasting(wanted, Convert<std::decay_t<Result>>::give(crossing, wanted, answer));
    }
  }

  std::map<std::string, std::function<void(tal_grants*, const tal_type*, detail::Home&)>> offers_;
  std::vector<std::function<tal_status(tal_grants*, tal_error*)>> adders_;
};

// A field of 0 stands for its default, as in tal_limits. With `fuel`, the module must be metered.
struct Limits {
  double seconds = 0;
  std::size_t heap_bytes = 0;
  std::size_t stack_bytes = 0;
  std::uint64_t fuel = 0;
  bool collect_always = false;
};

// Copies share one instance, which lasts as long as any of them, or any function or value that came from it.
class Instance {
 public:
  explicit Instance(const Module& module, const Grants& grants = {}, const Limits& limits = {})
      : module_(module), home_(std::make_shared<detail::Home>()) {
    const std::unique_ptr<tal_grants, void (*)(tal_grants*)> given(tal_grants_new(), tal_grants_free);
    for (const auto& add : grants.adders_) detail::must(add, given.get());
    for (const Module::Port& import : module.imports()) {
      const auto offer = grants.offers_.find(import.name);
      if (offer != grants.offers_.end()) offer->second(given.get(), import.type, *home_);
    }
    const tal_limits plain{limits.seconds, limits.heap_bytes, limits.stack_bytes, limits.collect_always ? 1 : 0};
    if (limits.heap_bytes != 0) home_->heap_bytes = limits.heap_bytes;
    detail::must(tal_instance_new, module.get(), given.get(), &plain, limits.fuel, &home_->instance);
    tal_error error;
    if (tal_instance_start(get(), &error) != TAL_OK) home_->fail(error);
  }

  template <class Signature>
  [[nodiscard]] Function<Signature> find(const std::string& name) const {
    const std::vector<Module::Port> exports = module_.exports();
    const auto port = std::ranges::find(exports, name, &Module::Port::name);
    const char* plain = "";
    tal_module_export(module_.get(), static_cast<std::size_t>(port - exports.begin()), nullptr, &plain);
    tal_export* found = nullptr;
    detail::must(tal_find, get(), name.c_str(), plain, &found);
    detail::Checker(TAL_MISMATCH, "the export \"" + name + "\" has another type")
        .whole<Function<Signature>>(port->type);
    return {home_, port->type, found, {}};
  }

  // Zeros in the guest's heap, of a type that one of its imports or exports has.
  template <class Element>
  [[nodiscard]] Buffer<Element> buffer(std::size_t count) const {
    std::vector<const tal_type*> types;
    for (const auto& ports : {module_.imports(), module_.exports()}) {
      for (const Module::Port& port : ports) types.push_back(port.type);
    }
    std::set<const tal_type*> seen;
    for (std::size_t i = 0; i < types.size(); ++i) {
      if (Convert<Buffer<Element>>::fits(types[i])) return Convert<Buffer<Element>>::zeros(home_, types[i], count);
      if (!seen.insert(types[i]).second) continue;
      for (std::size_t j = 0; j < tal_type_count(types[i]); ++j) types.push_back(tal_type_part(types[i], j));
    }
    throw Error(TAL_MISMATCH, "no import or export of the guest's has such a buffer in its type");
  }

  // From any thread or signal handler. False if no call is in progress.
  bool interrupt() const noexcept { return tal_interrupt(get()) != 0; }
  [[nodiscard]] tal_usage usage() const {
    tal_usage used{};
    detail::must(tal_instance_usage, get(), &used);
    return used;
  }
  [[nodiscard]] tal_instance* get() const { return home_->instance; }

 private:
  Module module_;
  std::shared_ptr<detail::Home> home_;
};

}  // namespace cpp
}  // namespace tal
