// Part of tal.hpp: errors, held values, and the state of a conversion.
#pragma once

#include <tal.h>

#include <algorithm>
#include <array>
#include <deque>
#include <exception>
#include <functional>
#include <memory>
#include <set>
#include <span>
#include <stdexcept>
#include <string>
#include <typeindex>
#include <utility>
#include <vector>

namespace tal {
inline namespace cpp {

class Error : public std::runtime_error {
 public:
  Error(tal_status status, const std::string& message, int exit_status = 0)
      : std::runtime_error(message), status_(status), exit_status_(exit_status) {}
  explicit Error(const tal_error& error) : Error(error.status, error.message, error.exit_status) {}
  [[nodiscard]] tal_status status() const { return status_; }
  [[nodiscard]] int exit_status() const { return exit_status_; }

 private:
  tal_status status_;
  int exit_status_;
};

// How values of a C++ type cross:
//   static void check(Checker&, const tal_type*)                    throws unless the guest's type suits it
//   static tal_value give(Crossing&, const tal_type*, const T&)
//   static T take(Crossing&, const tal_type*, tal_value)            a handle in the value is the crossing's to release
template <class T>
struct Convert;

namespace detail {

template <class Callable, class... Arguments>
void must(const Callable& function, Arguments... arguments) {
  tal_error error;
  if (function(arguments..., &error) != TAL_OK) throw Error(error);
}

inline bool is_text(const tal_type* type) {
  return tal_type_kind(type) == TAL_STRING || tal_type_kind(type) == TAL_BYTES;
}
inline bool by_handle(const tal_type* type) { return tal_type_kind(type) >= TAL_ABSTRACT; }

// Whether a type takes strings and bytes as handles.
template <class T>
constexpr bool wants_handle = requires {
  typename Convert<T>::ByHandle;
};

// An instance, with what its grants need for as long as it lives.
struct Home : std::enable_shared_from_this<Home> {
  using Served = std::function<void(const tal_value*, tal_value&)>;

  Home() = default;
  Home(const Home&) = delete;
  Home& operator=(const Home&) = delete;
  ~Home() { tal_instance_free(instance); }

  static tal_status serve(void* data, tal_instance*, const tal_value* arguments, tal_value* result, tal_error*) {
    try {
      (*static_cast<Served*>(data))(arguments, *result);
      return TAL_OK;
    } catch (...) {
      thrown() = std::current_exception();
      return TAL_HOST_FAILED;
    }
  }
  // A grant's exception is set as the grant returns, and taken as its call does, with nothing of the host's between.
  static std::exception_ptr& thrown() {
    thread_local std::exception_ptr exception;
    return exception;
  }
  [[noreturn]] static void fail(const tal_error& error) {
    const std::exception_ptr exception = std::exchange(thrown(), nullptr);
    if (exception && error.status == TAL_HOST_FAILED) std::rethrow_exception(exception);
    throw Error(error);
  }

  tal_instance* instance = nullptr;
  std::size_t heap_bytes = std::size_t{256} << 20U;
  std::deque<Served> served;
  std::vector<std::shared_ptr<Home>> callees;
};

// Compares a C++ type with a guest's, and says where they differ.
class Checker {
 public:
  Checker(tal_status status, std::string subject) : status_(status), subject_(std::move(subject)) {}

  template <class T>
  void whole(const tal_type* type) {
    if (seen_.emplace(typeid(T), type).second) Convert<T>::check(*this, type);
  }
  template <class T>
  void part(const tal_type* type, const std::string& name) {
    path_.push_back(name);
    whole<T>(type);
    path_.pop_back();
  }
  void need(bool holds, const tal_type* type, const std::string& wanted) const {
    if (holds) return;
    std::string where;
    for (auto step = path_.rbegin(); step != path_.rend(); ++step) where += (where.empty() ? "in " : " of ") + *step;
    const char* const found = tal_type_text(type);
    throw Error(status_, subject_ + ": " + where + (where.empty() ? "" : ", ") + "the guest has " +
                             std::string(found != nullptr ? found : "value").substr(0, 200) + ", not " + wanted);
  }

 private:
  tal_status status_;
  std::string subject_;
  std::vector<std::string> path_;
  std::set<std::pair<std::type_index, const tal_type*>> seen_;
};

// The conversions for one call. What a guest gives may be cyclic or shared many times over, so taking
// it has a budget: a multiple of the heap's limit in bytes, and a depth.
class Crossing {
 public:
  explicit Crossing(std::shared_ptr<Home> home) : home_(std::move(home)), room_(4 * home_->heap_bytes) {}
  Crossing(const Crossing&) = delete;
  Crossing& operator=(const Crossing&) = delete;
  ~Crossing() {
    for (const tal_handle handle : loose_) tal_release(instance(), handle);
  }

  [[nodiscard]] const std::shared_ptr<Home>& home() const { return home_; }
  [[nodiscard]] tal_instance* instance() const { return home_->instance; }

  // Giving. Each handle that is made is given away where it is used, and so is left over only after a failure.

  [[nodiscard]] std::size_t mark() const { return loose_.size(); }
  // The handles made since `mark` must be among the parts.
  tal_value make(std::size_t mark, const tal_type* type, std::size_t constructor, const tal_value* parts,
                 std::size_t count) {
    tal_value made{};
    must(tal_make, instance(), type, constructor, parts, count, &made.handle);
    loose_.resize(mark);
    made.handle = tal_give(loose_.emplace_back(made.handle));
    return made;
  }
  [[nodiscard]] tal_handle newest() const { return loose_.back(); }
  [[nodiscard]] tal_memory view(tal_handle handle) const {
    tal_memory memory{};
    must(tal_view, instance(), handle, &memory);
    return memory;
  }
  void delivered() { loose_.clear(); }
  // A grant's result, in a form that outlasts the C++ value that it was made from.
  tal_value outlasting(const tal_type* type, tal_value value) {
    if (is_text(type) && value.string.data != nullptr) {
      thread_local std::string answer;
      answer.assign(value.string.data, value.string.size);
      value.string.data = answer.data();
    } else if (is_text(type) && value.bytes.size != 0) {
      value = tal_held(given_away(value.bytes.size));
    } else if (by_handle(type)) {
      value.handle = given_away(value.handle);
    }
    delivered();
    return value;
  }

  // Taking. Each handle that is read is released as it is used.

  template <class T>
  T take_whole(const tal_type* type, tal_value value) {
    const std::size_t before = mark();
    if (by_handle(type) || (wants_handle<T> && is_text(type))) loose_.push_back(value.handle);
    T taken = Convert<T>::take(*this, type, value);
    loose_.resize(before);
    return taken;
  }
  template <class T>
  T take_lent(const tal_type* type, tal_value value) {
    if (by_handle(type)) value.handle = tal_retain(instance(), value.handle);
    if (wants_handle<T> && is_text(type)) throw Error(TAL_MISMATCH, "a grant takes bytes as a std::span<char>");
    if constexpr (std::is_same_v<T, std::string_view>) {
      return {value.string.data, value.string.size};
    } else if constexpr (std::is_same_v<T, std::span<char>>) {
      return {static_cast<char*>(value.bytes.data), value.bytes.size};
    } else {
      return take_whole<T>(type, value);
    }
  }
  template <class T>
  T take(const tal_type* type, tal_value value) {
    constexpr unsigned deepest = 200;
    spend(sizeof(T));
    if (++depth_ > deepest) throw Error(TAL_OUT_OF_STACK, "the guest's value is cyclic, or too deep to convert");
    T taken = Convert<T>::take(*this, type, value);
    --depth_;
    return taken;
  }
  void spend(std::size_t bytes) {
    if (bytes > room_) throw Error(TAL_OUT_OF_HEAP, "the guest's value is cyclic, or too large to convert");
    room_ -= bytes;
  }

  // Reads an object's parts and releases it. Those that `held` picks come as handles, though they are strings or bytes.
  tal_shape open(const tal_type* type, tal_handle handle, std::span<tal_value> parts,
                 bool (*held)(std::size_t) = nullptr) {
    tal_shape shape{};
    must(tal_read, instance(), held != nullptr ? handle : tal_give(handle), std::size_t{0}, parts.data(), parts.size(),
         &shape);
    for (std::size_t i = 0; i < std::min(shape.count, parts.size()); ++i) {
      const tal_type* const part = tal_type_field(type, shape.constructor, i);
      const bool holds = held != nullptr && held(i) && is_text(part);
      if (holds) must(tal_read_held, instance(), handle, i, &parts[i], std::size_t{1}, nullptr);
      if (holds || by_handle(part)) loose_.push_back(parts[i].handle);
    }
    if (held != nullptr) tal_release(instance(), handle);
    return shape;
  }
  // Those that were read since `mark` have all been used.
  void close(std::size_t mark) { loose_.resize(mark); }

 private:
  [[nodiscard]] tal_handle given_away(tal_handle handle) const {
    return handle == tal_give(handle) ? handle : tal_give(tal_retain(instance(), handle));
  }

  std::shared_ptr<Home> home_;
  std::vector<tal_handle> loose_;
  std::size_t room_;
  unsigned depth_ = 0;
};

}  // namespace detail

// Any value of a guest's that crosses by a handle, held as it is. It keeps its instance alive.
class Value {
 public:
  Value() = default;
  Value(std::shared_ptr<detail::Home> home, tal_handle handle)
      : held_(std::make_shared<Held>(std::move(home), handle)) {}
  [[nodiscard]] tal_handle handle() const { return held_ != nullptr ? held_->handle : 0; }

 private:
  struct Held {
    Held(std::shared_ptr<detail::Home> owner, tal_handle own) : home(std::move(owner)), handle(own) {}
    Held(const Held&) = delete;
    Held& operator=(const Held&) = delete;
    ~Held() { tal_release(home->instance, handle); }
    std::shared_ptr<detail::Home> home;
    tal_handle handle;
  };
  std::shared_ptr<const Held> held_;
};

template <>
struct Convert<Value> {
  static void check(detail::Checker& checker, const tal_type* type) {
    checker.need(detail::by_handle(type), type, "value");
  }
  static tal_value give(detail::Crossing&, const tal_type*, const Value& value) { return {.handle = value.handle()}; }
  static Value take(detail::Crossing& crossing, const tal_type*, tal_value value) {
    return {crossing.home(), value.handle};
  }
};

}  // namespace cpp
}  // namespace tal
