// Random uses of the C interface, right and wrong, each judged by a model of what it should give.
#include <algorithm>
#include <array>
#include <list>
#include <map>
#include <numeric>
#include <optional>
#include <random>
#include <set>

#include "tests/runtime/fibre.hpp"
#include "tests/runtime/guest.hpp"

namespace tal::tests {
namespace {

// What the model knows of a handle to a value of guests/waiting.tal.
struct Known {
  enum Kind { List, Box, Adder } kind;
  std::vector<std::int64_t> numbers;
  [[nodiscard]] std::int64_t sum() const { return std::reduce(numbers.begin(), numbers.end(), std::int64_t{0}); }
};

struct Modelled {
  tal_instance* instance = nullptr;
  std::map<std::string, tal_export*> exports;
  std::map<tal_handle, Known> handles;
  bool metered = false;
  bool freed = false;
  int calls = 0;
  // Since it was last idle.
  bool interrupted = false;
  // Failures that may strike any call: a limit is in force, or a stale word may be keeping the heap full.
  std::multiset<tal_status> excuses;
};

struct Tally {
  std::map<tal_status, int> statuses;
  int resumed_out_of_order = 0;
  int freed_in_a_call = 0;
};

class World {
 public:
  World(std::uint64_t seed, Tally& tally) : random_(seed), tally_(tally) {
    tal_grant(grants_.get(), "wait.int", "(int) -> int", answer<'i'>, this, nullptr);
    tal_grant(grants_.get(), "wait.text", "(int) -> string", answer<'t'>, this, nullptr);
    tal_grant(grants_.get(), "wait.list", "(list[int]) -> list[int]", answer<'l'>, this, nullptr);
  }

  void run(int steps) {
    for (int i = 0; i < steps; ++i) pick(3) == 0 ? schedule() : step();
    while (!fibres_.empty()) resume(fibres_.begin());
    for (Modelled& each : instances_) {
      if (!each.freed) tal_instance_free(each.instance);
    }
  }

 private:
  std::size_t pick(std::size_t count) { return random_() % count; }
  std::int64_t number() { return static_cast<std::int64_t>(pick(2000)); }

  // Fibres

  void schedule() {
    if (fibres_.size() < 5 && pick(2) == 0) {
      fibres_.emplace_back([this] { step(); });
      return resume(std::prev(fibres_.end()));
    }
    if (fibres_.empty()) return;
    const std::size_t which = pick(fibres_.size());
    tally_.resumed_out_of_order += which + 1 < fibres_.size() ? 1 : 0;
    resume(std::next(fibres_.begin(), static_cast<std::ptrdiff_t>(which)));
  }

  void resume(std::list<Fibre>::iterator fibre) {
    fibre->resume();
    if (fibre->ended()) fibres_.erase(fibre);
  }

  // Host functions. One fails for a negative number, doubles any other, or gives that many bytes, or its list back.

  template <char kind>
  static tal_status answer(void* data, tal_instance*, const tal_value* arguments, tal_value* result, tal_error*) {
    static const std::string text(2000, 'x');
    static_cast<World*>(data)->meanwhile();
    const std::int64_t given = arguments[0].integer;
    if (kind != 'l' && given < 0) return TAL_HOST_FAILED;
    *result = kind == 'i'   ? integer(2 * given)
              : kind == 't' ? string({text.data(), static_cast<std::size_t>(given)})
                            : arguments[0];
    return TAL_OK;
  }

  void meanwhile() {
    const int outer = depth_++;
    for (std::size_t turns = pick(4); turns > 0; --turns) {
      if (Fibre::current() != nullptr && pick(2) == 0) {
        depth_ = 0;
        Fibre::yield();
        depth_ = outer + 1;
      } else if (depth_ < 4) {
        step();
      }
    }
    depth_ = outer;
  }

  // Steps

  void step() {
    std::vector<Modelled*> usable;
    for (Modelled& each : instances_) {
      if (!each.freed) usable.push_back(&each);
    }
    if (usable.empty() || (usable.size() < 3 && pick(10) == 0)) return instantiate();
    Modelled& guest = *usable[pick(usable.size())];
    const std::size_t choice = pick(100);
    if (choice < 40) return call_waiting(guest);
    if (choice < 55) return call_making(guest);
    if (choice < 60) return call_failing(guest);
    if (choice < 72) return make(guest);
    if (choice < 84) return read(guest);
    if (choice < 96) return release_or_retain(guest);
    if (choice < 98) {
      CHECK(tal_interrupt(guest.instance) == (guest.calls > 0 ? 1 : 0));
      guest.interrupted = guest.calls > 0;
      return;
    }
    tally_.freed_in_a_call += guest.calls > 0 ? 1 : 0;
    guest.freed = true;
    tal_instance_free(guest.instance);
  }

  void instantiate() {
    Modelled made{.metered = pick(2) == 0};
    const std::string& object = guest_object("waiting", made.metered);
    const tal_limits limits{pick(4) == 0 ? 0.01 : 0, 2 * mb, mb / 4, pick(4) == 0 ? 1 : 0};
    tal_module* module = nullptr;
    REQUIRE(tal_load(object.data(), object.size(), &module, nullptr) == TAL_OK);
    if (limits.seconds > 0) made.excuses.insert(TAL_OUT_OF_TIME);
    const tal_status status = tal_instantiate(module, grants_.get(), &limits, &made.instance, nullptr);
    CHECK((status == TAL_OK || made.excuses.contains(status)));
    tal_string name{};
    const char* type = nullptr;
    for (std::size_t i = 0; status == TAL_OK && tal_module_export(module, i, &name, &type) != 0; ++i) {
      const std::string own(name.data, name.size);
      CHECK(tal_find(made.instance, own.c_str(), type, &made.exports[own], nullptr) == TAL_OK);
    }
    tal_module_free(module);
    if (status == TAL_OK) instances_.push_back(std::move(made));
  }

  // Mostly one of the guest's own, of the kind. Otherwise of another kind, stale, another instance's, or made up.
  tal_handle some_handle(const Modelled& guest, Known::Kind kind) {
    for (int tries = pick(6) == 0 ? 0 : 8; tries > 0 && !guest.handles.empty(); --tries) {
      const auto entry = std::next(guest.handles.begin(), static_cast<std::ptrdiff_t>(pick(guest.handles.size())));
      if (entry->second.kind == kind) return entry->first;
    }
    return every_handle_.empty() || pick(8) == 0 ? random_() >> 1U : every_handle_[pick(every_handle_.size())];
  }

  static std::optional<Known> known(const Modelled& guest, tal_handle handle, Known::Kind kind) {
    const auto found = guest.handles.find(handle);
    return found != guest.handles.end() && found->second.kind == kind ? std::optional(found->second) : std::nullopt;
  }

  void note(Modelled& guest, tal_handle handle, Known value) {
    CHECK(std::ranges::count(every_handle_, handle) == 0);
    every_handle_.push_back(handle);
    guest.handles.emplace(handle, std::move(value));
  }

  // Runs `attempt` as a call on the guest, and says whether it succeeded, as it had to.
  bool judge(Modelled& guest, tal_status expected, const std::function<tal_status()>& attempt) {
    constexpr int most_on_fibres = 16;
    const bool crowded = guest.calls++ >= most_on_fibres;
    const tal_status status = attempt();
    ++tally_.statuses[status];
    const bool excused = guest.excuses.contains(status) || (guest.interrupted && status == TAL_INTERRUPTED) ||
                         (crowded && status == TAL_OUT_OF_STACK);
    if (!excused) CHECK(status == expected);
    if (--guest.calls == 0) guest.interrupted = false;
    return status == TAL_OK && expected == TAL_OK;
  }

  void call_waiting(Modelled& guest) {
    const std::int64_t x = pick(12) == 0 ? -1 : number();
    const tal_status unless_negative = x < 0 ? TAL_HOST_FAILED : TAL_OK;
    std::string buffer(pick(3000), ' ');
    std::array<tal_value, 2> arguments{integer(x), integer(x)};
    tal_value result{};
    const auto expect = [&](const char* name, std::size_t count, tal_status status, std::int64_t value) {
      const auto attempt = [&] {
        const tal_status ended =
            name == nullptr
                ? tal_apply(guest.instance, arguments[1].handle, arguments.data(), 1, nullptr, &result, nullptr)
                : tal_call(guest.exports[name], arguments.data(), count, &result, nullptr);
        // Each of these goes on after a host function, and so can't have missed an interruption.
        CHECK(!(ended == TAL_OK && guest.interrupted));
        return ended;
      };
      const bool done = judge(guest, status, attempt);
      if (done) CHECK(result.integer == value);
      return done;
    };
    const std::size_t choice = pick(5);
    if (choice == 0) expect("echo", 1, unless_negative, 3 * x);
    if (choice == 1) expect("length", 1, unless_negative, 2 * x);
    if (choice == 2) {
      arguments[0] = bytes(buffer);
      const char filled = expect("stamp", 2, unless_negative, 2 * x) ? static_cast<char>(x) : ' ';
      CHECK((buffer == std::string(buffer.size(), filled)));
    }
    if (choice == 3) {
      arguments[0].handle = some_handle(guest, Known::List);
      const std::optional<Known> list = known(guest, arguments[0].handle, Known::List);
      expect("through", 1, list ? TAL_OK : TAL_MISMATCH, list ? 2 * list->sum() : 0);
    }
    if (choice == 4) {
      arguments[1].handle = some_handle(guest, Known::Adder);
      const std::optional<Known> adder = known(guest, arguments[1].handle, Known::Adder);
      expect(nullptr, 1, adder ? unless_negative : TAL_MISMATCH, adder ? adder->sum() + 3 * x : 0);
    }
  }

  void call_making(Modelled& guest) {
    const tal_value argument = integer(number() % 200);
    Known made{static_cast<Known::Kind>(pick(3)), {argument.integer}};
    if (made.kind == Known::List) {
      made.numbers.resize(static_cast<std::size_t>(argument.integer));
      std::iota(made.numbers.begin(), made.numbers.end(), 1);
    }
    tal_export* const function = guest.exports[std::array{"range", "box", "adder"}.at(made.kind)];
    tal_value result{};
    if (judge(guest, TAL_OK, [&] { return tal_call(function, &argument, 1, &result, nullptr); }))
      note(guest, result.handle, made);
  }

  void call_failing(Modelled& guest) {
    const tal_value endless = integer(-1);
    const auto expect = [&](const char* name, std::size_t count, tal_call_limits limits, tal_status status) {
      judge(guest, status,
            [&] { return tal_call_limited(guest.exports[name], &endless, count, &limits, nullptr, nullptr); });
    };
    const std::size_t choice = pick(6);
    if (choice == 0) expect("dive", 0, {}, TAL_OUT_OF_STACK);
    if (choice == 1) expect("raise", 0, {}, TAL_EXCEPTION);
    if (choice == 2) expect("spin", 0, {.seconds = 2e-4}, TAL_OUT_OF_TIME);
    if (choice == 3) expect("spin", 0, {.fuel = 50'000}, guest.metered ? TAL_OUT_OF_FUEL : TAL_MISMATCH);
    if (choice == 4) expect("raise", 1, {}, TAL_MISMATCH);
    if (choice == 5 && pick(3) == 0) {
      // With a collection at every allocation, filling the heap takes too long.
      guest.excuses.insert(TAL_OUT_OF_HEAP);
      const auto late = guest.excuses.insert(TAL_OUT_OF_TIME);
      expect("range", 1, {.seconds = 0.02}, TAL_OUT_OF_HEAP);
      guest.excuses.erase(late);
    }
  }

  // A list from a head and any handle, with any constructor and count; sometimes at another instance's type.
  void make(Modelled& guest) {
    const Modelled& owner = pick(10) == 0 && !instances_.back().freed ? instances_.back() : guest;
    const tal_type* const type = tal_type_part(tal_function_type(owner.exports.at("sum")), 0);
    const std::size_t constructor = pick(10) == 0 ? pick(4) : guest.handles.empty() ? 0 : 1;
    const std::size_t count = pick(10) == 0 ? pick(3) : 2 * std::min<std::size_t>(constructor, 1);
    const std::array<tal_value, 2> parts{integer(number()), tal_value{.handle = some_handle(guest, Known::List)}};
    std::optional<Known> list = constructor == 0 ? Known{Known::List, {}} : known(guest, parts[1].handle, Known::List);
    const bool right = &owner == &guest && list && constructor < 2 && count == 2 * constructor;
    tal_handle made = 0;
    const auto attempt = [&] {
      return tal_make(guest.instance, type, constructor, parts.data(), count, &made, nullptr);
    };
    if (!judge(guest, right ? TAL_OK : TAL_MISMATCH, attempt)) return;
    if (constructor == 1) list->numbers.insert(list->numbers.begin(), parts[0].integer);
    note(guest, made, *list);
  }

  void read(const Modelled& guest) {
    const auto kind = static_cast<Known::Kind>(pick(3));
    const tal_handle handle = some_handle(guest, kind);
    const auto found = guest.handles.find(handle);
    tal_memory memory{};
    CHECK(tal_view(guest.instance, handle, &memory, nullptr) == TAL_MISMATCH);
    CHECK((tal_type_of(guest.instance, handle) != nullptr) == (found != guest.handles.end()));
    std::array<tal_value, 2> parts{};
    tal_shape shape{};
    const tal_status status = tal_read(guest.instance, handle, 0, parts.data(), 2, &shape, nullptr);
    CHECK(status == (found != guest.handles.end() && found->second.kind != Known::Adder ? TAL_OK : TAL_MISMATCH));
    if (status != TAL_OK) return;
    std::vector<std::int64_t> numbers;
    while (shape.count > 0) {
      numbers.push_back(parts[0].integer);
      if (shape.count == 1 ||
          tal_read(guest.instance, tal_give(parts[1].handle), 0, parts.data(), 2, &shape, nullptr) != TAL_OK)
        break;
    }
    CHECK((numbers == found->second.numbers));
  }

  void release_or_retain(Modelled& guest) {
    const tal_handle handle = some_handle(guest, static_cast<Known::Kind>(pick(3)));
    if (pick(4) > 0) {
      tal_release(guest.instance, handle);
      guest.handles.erase(handle);
      return;
    }
    const tal_handle second = tal_retain(guest.instance, handle);
    CHECK((second != 0) == guest.handles.contains(handle));
    if (second != 0) note(guest, second, guest.handles[handle]);
  }

  std::mt19937_64 random_;
  Tally& tally_;
  Grants grants_ = no_grants();
  std::list<Modelled> instances_;
  std::list<Fibre> fibres_;
  std::vector<tal_handle> every_handle_;
  int depth_ = 0;  // of host functions, on the running stack
};

}  // namespace

TEST_CASE("the C interface agrees with its model") {
  const std::int64_t first = setting("TAL_FIRST_SEED", 0);
  const std::int64_t seeds = setting("TAL_SEEDS", 60);
  Tally tally;
  for (std::int64_t seed = first; seed < first + seeds; ++seed) {
    CAPTURE(seed);
    World(static_cast<std::uint64_t>(seed), tally).run(300);
  }
  std::string seen;
  for (const auto& [status, count] : tally.statuses) seen += " " + std::to_string(status) + ":" + std::to_string(count);
  MESSAGE("calls by status:" << seen << "; resumed out of order: " << tally.resumed_out_of_order);
  for (const tal_status status : {TAL_OK, TAL_MISMATCH, TAL_EXCEPTION, TAL_HOST_FAILED, TAL_OUT_OF_TIME,
                                  TAL_OUT_OF_HEAP, TAL_OUT_OF_STACK, TAL_OUT_OF_FUEL, TAL_INTERRUPTED})
    CHECK(tally.statuses[status] > 0);
  CHECK(tally.resumed_out_of_order > seeds);
  CHECK(tally.freed_in_a_call > 0);
}

}  // namespace tal::tests
