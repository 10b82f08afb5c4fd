// One instance's export as another's import. Values are copied between the two heaps.
#include <algorithm>
#include <unordered_set>

#include "runtime/libtal/objects.hpp"

namespace tal::runtime {
namespace {

bool by_handle(const tal_type& type) { return type.described.sort >= Sort::Abstract; }

// Handles that are released together.
class HeldHandles {
 public:
  explicit HeldHandles(tal_instance& instance) : instance_(instance) {}
  HeldHandles(const HeldHandles&) = delete;
  HeldHandles& operator=(const HeldHandles&) = delete;
  ~HeldHandles() {
    for (const tal_handle handle : handles_) instance_.release(handle);
  }
  tal_handle add(tal_handle handle) { return handles_.emplace_back(handle); }

 private:
  tal_instance& instance_;
  std::vector<tal_handle> handles_;
};

// Copies values without recursion, and each object once, so the work is in proportion to the heap that they come from.
// The copies are held for as long as it lives.
class Copier {
 public:
  Copier(tal_instance& from, tal_instance& to, const Deadline& deadline)
      : from_(from), to_(to), deadline_(deadline), read_(from), made_(to) {}

  // `type` is the one that the copy is to have.
  tal_handle copy(tal_handle original, const tal_type& type) {
    tal_handle done = begin(original, type);
    while (!open_.empty()) {
      if (Deadline::has_passed(deadline_.look(clock_now()))) throw deadline_.stop();
      Open& whole = open_.back();
      if (done != 0) whole.parts[whole.next++].handle = std::exchange(done, 0);
      const auto field = [&] { return tal_type_field(whole.type, whole.shape.constructor, whole.next); };
      while (whole.next < whole.parts.size() && !by_handle(*field())) ++whole.next;
      done = whole.next < whole.parts.size() ? begin(whole.parts[whole.next].handle, *field()) : finish();
    }
    return done;
  }

 private:
  // An object whose parts before `next` have been copied.
  struct Open {
    const tal_type* type;
    tal_shape shape;
    std::vector<tal_value> parts;
    std::size_t next = 0;
  };

  // Gives the copy if there is one already, and otherwise opens the object.
  tal_handle begin(tal_handle original, const tal_type& type) {
    const tal_shape shape = from_.read(original, 0, {}, false);
    const auto [known, added] = copies_.try_emplace({shape.identity, &type}, 0);
    if (!added && known->second == 0) throw Failure(TAL_MISMATCH, "a cyclic value can't be copied to another instance");
    if (!added) return known->second;
    Open& whole = open_.emplace_back(Open{&type, shape, std::vector<tal_value>(shape.count)});
    from_.read(original, 0, whole.parts, false);
    for (std::size_t i = 0; i < shape.count; ++i) {
      if (by_handle(*tal_type_field(&type, shape.constructor, i))) read_.add(whole.parts[i].handle);
    }
    return 0;
  }

  tal_handle finish() {
    const Open whole = std::move(open_.back());
    open_.pop_back();
    return copies_[{whole.shape.identity, whole.type}] =
               made_.add(to_.make(*whole.type->real, whole.shape.constructor, whole.parts.data(), whole.parts.size()));
  }

  tal_instance& from_;
  tal_instance& to_;
  const Deadline& deadline_;
  HeldHandles read_;
  HeldHandles made_;
  std::vector<Open> open_;
  std::map<std::pair<std::uint64_t, const tal_type*>, tal_handle> copies_;  // 0 while it is open
};

bool can_be_copied(const tal_type& function) {
  std::vector<const tal_type*> waiting = function.parts;
  std::unordered_set<const tal_type*> seen;
  while (!waiting.empty()) {
    const tal_type* const type = waiting.back();
    waiting.pop_back();
    if (type->described.sort == Sort::Abstract || type->described.sort == Sort::Function) return false;
    if (seen.insert(type).second) waiting.insert(waiting.end(), type->parts.begin(), type->parts.end());
  }
  return true;
}

class Link {
 public:
  Link(std::string name, tal_export& function, const tal_type& type)
      : name_(std::move(name)), callee_(function.instance), index_(function.index), type_(type) {
    callee_.keep(1);
  }
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  ~Link() { callee_.keep(-1); }

  void call(tal_instance& caller, const tal_value* given, tal_value& result) const {
    std::vector<tal_value> arguments(given, given + type_.parts.size() - 1);
    Copier inward(caller, callee_, caller.deadline());
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      if (by_handle(*type_.parts[i])) arguments[i].handle = inward.copy(given[i].handle, *type_.parts[i]);
    }
    run(caller, arguments, result);
    if (!by_handle(*type_.parts.back())) return;
    HeldHandles answer(callee_);
    Copier outward(callee_, caller, caller.deadline());
    result.handle = tal_give(caller.retain(outward.copy(answer.add(result.handle), result_type_in(caller))));
  }

 private:
  // The callee has no more time than its caller has left, and is interrupted with it.
  void run(tal_instance& caller, std::span<const tal_value> arguments, tal_value& result) const {
    const Nanoseconds now = clock_now();
    const Nanoseconds due = caller.deadline().look(now);
    const Nanoseconds left = std::max<Nanoseconds>(1, std::min(due - now, callee_.deadline().limit()));
    const CallLimits limits{static_cast<double>(left) / 1e9};
    const auto leave = [](tal_instance* left_by) { left_by->callee = nullptr; };
    const std::unique_ptr<tal_instance, decltype(leave)> inside(&caller);
    caller.callee = &callee_;
    callee_.call(index_, arguments, due == never ? nullptr : &limits, &result);
  }

  [[nodiscard]] const tal_type& result_type_in(const tal_instance& caller) const {
    const std::vector<Import>& imports = caller.module().object().program.imports;
    return *caller.described->type_of(std::ranges::find(imports, name_, &Import::name)->signature).parts.back();
  }

  std::string name_;
  tal_instance& callee_;
  std::size_t index_;
  const tal_type& type_;
};

tal_status call_link(void* link, tal_instance* caller, const tal_value* arguments, tal_value* result,
                     tal_error* error) {
  return guarded(error, [&] { static_cast<const Link*>(link)->call(*caller, arguments, *result); });
}

}  // namespace
}  // namespace tal::runtime

tal_status tal_grant_export(tal_grants* grants, const char* name, tal_export* function, tal_error* error) {
  using namespace tal::runtime;
  return guarded(error, [&] {
    need_pointers(grants, name, function);
    const tal_type* const type = tal_function_type(function);
    if (type == nullptr) throw std::bad_alloc();
    if (!can_be_copied(*type))
      throw Failure(TAL_MISMATCH,
                    "the export's type has a function or an abstract value, which can't leave its instance");
    const auto objection = [type](const tal_type& import) { return difference(type->described, import.described); };
    grants->add(
        Guest::grant(name, plain_text(type->described), call_link, std::make_shared<Link>(name, *function, *type)),
        objection);
  });
}
