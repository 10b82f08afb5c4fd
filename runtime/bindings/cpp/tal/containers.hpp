// Part of tal.hpp: how containers, tuples, structs, optionals, variants and enumerations cross.
#pragma once

#include <map>
#include <optional>
#include <ranges>
#include <tuple>

#include "scalars.hpp"

namespace tal {
inline namespace cpp {

template <class Struct, class Member>
struct Field {
  const char* name;
  Member Struct::*member;
};
template <class Struct, class Member>
Field(const char*, Member Struct::*) -> Field<Struct, Member>;

// Specialise this to let a struct stand for a record. The fields are in the guest's order:
//   template <> inline constexpr auto tal::fields<Person> = std::tuple{tal::Field{"name", &Person::name}, ...};
template <class Struct>
inline constexpr auto fields = nullptr;

namespace detail {

template <class T>
concept Described = !std::is_null_pointer_v<decltype(fields<std::remove_const_t<T>>)>;
template <class T>
concept Product = Described<T> || requires {
  std::tuple_size<T>::value;
};

// References to the parts of a product.
template <Product T>
auto tied(T& whole) {
  if constexpr (Described<T>) {
    return std::apply([&](auto... each) { return std::tie(whole.*each.member...); }, fields<std::remove_const_t<T>>);
  } else {
    return std::apply([](auto&... each) { return std::tie(each...); }, whole);
  }
}

// Several values as the fields of a tuple, a record or a constructor.
template <class... Parts>
struct Fields {
  static constexpr std::size_t count = sizeof...(Parts);

  static void check(Checker& checker, const tal_type* type) {
    const bool product = tal_type_kind(type) == TAL_TUPLE || tal_type_kind(type) == TAL_RECORD;
    checker.need(product && tal_type_count(type) == count, type,
                 "a tuple or record of " + std::to_string(count) + " fields");
    [[maybe_unused]] const auto name = [&](std::size_t i) {
      return "field " + (tal_type_name(type, i) != nullptr ? tal_type_name(type, i) : std::to_string(i + 1));
    };
    [[maybe_unused]] std::size_t next = 0;
    ((checker.part<Parts>(tal_type_part(type, next), name(next)), ++next), ...);
  }
  static tal_value give(Crossing& crossing, const tal_type* type, std::size_t constructor, const Parts&... parts) {
    const std::size_t mark = crossing.mark();
    [[maybe_unused]] std::size_t next = 0;
    const std::array<tal_value, count> values{
        Convert<Parts>::give(crossing, tal_type_field(type, constructor, next++), parts)...};
    return crossing.make(mark, type, constructor, values.data(), count);
  }
  static std::tuple<Parts...> take(Crossing& crossing, const tal_type* type, tal_handle handle) {
    const std::size_t mark = crossing.mark();
    std::array<tal_value, count> values{};
    constexpr auto held = [](std::size_t i) { return std::array<bool, count + 1>{wants_handle<Parts>...}[i]; };
    [[maybe_unused]] const tal_shape shape =
        crossing.open(type, handle, values, (wants_handle<Parts> || ...) ? +held : nullptr);
    [[maybe_unused]] std::size_t next = 0;
    [[maybe_unused]] const auto part = [&]<class Part>(std::type_identity<Part>) {
      const std::size_t i = next++;
      return crossing.take<Part>(tal_type_field(type, shape.constructor, i), values[i]);
    };
    std::tuple<Parts...> taken{part(std::type_identity<Parts>())...};
    crossing.close(mark);
    return taken;
  }
};

template <class... Parts>
Fields<std::remove_cv_t<Parts>...> fields_like(std::tuple<Parts&...>);
template <Product T>
using FieldsOf = decltype(fields_like(tied(std::declval<T&>())));

// A product as one of a type's constructors.
template <Product T>
struct Constructor {
  static void check(Checker& checker, const tal_type* type) {
    FieldsOf<T>::check(checker, type);
    if constexpr (Described<T>) {
      std::size_t next = 0;
      const auto named = [&](const std::string& name) {
        const char* const own = tal_type_name(type, next++);
        checker.need(own == nullptr || own == name, type,
                     "a record whose field " + std::to_string(next) + " is " + name);
      };
      std::apply([&](auto... each) { (named(each.name), ...); }, fields<T>);
    }
  }
  static tal_value give(Crossing& crossing, const tal_type* type, const T& whole, std::size_t constructor = 0) {
    return std::apply([&](const auto&... parts) { return FieldsOf<T>::give(crossing, type, constructor, parts...); },
                      tied(whole));
  }
  static T take(Crossing& crossing, const tal_type* type, tal_value value) {
    auto parts = FieldsOf<T>::take(crossing, type, value.handle);
    if constexpr (Described<T>) {
      T whole{};
      tied(whole) = std::move(parts);
      return whole;
    } else {
      return std::apply([](auto&... each) { return T{std::move(each)...}; }, parts);
    }
  }
};

inline std::size_t constructor_of(Crossing& crossing, tal_handle handle) {
  tal_shape shape{};
  must(tal_read, crossing.instance(), handle, std::size_t{0}, nullptr, std::size_t{0}, &shape);
  return shape.constructor;
}

template <class T>
concept Container = !Product<T> && std::ranges::bidirectional_range<T> && !std::is_same_v<T, std::string> &&
                    requires(T & all, std::ranges::range_value_t<T> one) {
  all.insert(all.end(), std::move(one));
};

}  // namespace detail

// std::tuple, std::pair and std::array stand for a tuple or a record, and so does a struct with `fields`.
template <detail::Product T>
struct Convert<T> : detail::Constructor<T> {};

// std::vector, std::deque, std::list and std::set stand for a list or an array; std::map for one of pairs.
template <detail::Container T>
struct Convert<T> {
  using Element = std::ranges::range_value_t<T>;
  static constexpr bool plain_numbers =
      std::ranges::contiguous_range<T> && (std::is_same_v<Element, double> || std::is_same_v<Element, std::int64_t>);

  static void check(detail::Checker& checker, const tal_type* type) {
    checker.need(tal_type_kind(type) == TAL_LIST || tal_type_kind(type) == TAL_ARRAY, type, "a list or an array");
    checker.part<Element>(tal_type_part(type, 0), "an element");
  }

  static tal_value give(detail::Crossing& crossing, const tal_type* type, const T& all) {
    const tal_type* const element = tal_type_part(type, 0);
    const std::size_t mark = crossing.mark();
    if (tal_type_kind(type) == TAL_LIST) {
      tal_value list = crossing.make(mark, type, 0, nullptr, 0);
      for (auto next = std::ranges::end(all); next != std::ranges::begin(all);) {
        const std::array parts{Convert<Element>::give(crossing, element, *--next), list};
        list = crossing.make(mark, type, 1, parts.data(), parts.size());
      }
      return list;
    }
    if constexpr (plain_numbers) {
      if (Convert<Buffer<Element>>::fits(type)) {
        const tal_value made = crossing.make(mark, type, 0, nullptr, all.size());
        std::ranges::copy(all, static_cast<Element*>(crossing.view(crossing.newest()).writable));
        return made;
      }
    }
    std::vector<tal_value> parts;
    for (const Element& each : all) parts.push_back(Convert<Element>::give(crossing, element, each));
    return crossing.make(mark, type, 0, parts.data(), parts.size());
  }

  static T take(detail::Crossing& crossing, const tal_type* type, tal_value value) {
    return tal_type_kind(type) == TAL_LIST ? take_list(crossing, type, value.handle)
                                           : take_array(crossing, type, value.handle);
  }

 private:
  // Even an element of no size takes time, and may take a node.
  static constexpr std::size_t overhead = 16;
  static constexpr bool (*held)(std::size_t) = detail::wants_handle<Element> ? +[](std::size_t) { return true; }
                                                                             : nullptr;

  static T take_list(detail::Crossing& crossing, const tal_type* type, tal_handle handle) {
    T all;
    const std::size_t mark = crossing.mark();
    std::uint64_t landmark = 0;  // a cell that is met again only in a cycle, and moves on at each power of two
    for (std::size_t length = 1;; ++length) {
      std::array<tal_value, 2> parts{};
      crossing.close(mark);
      const tal_shape cell = crossing.open(type, handle, parts, held);
      if (cell.count == 0) break;
      if (cell.identity == landmark) throw Error(TAL_MISMATCH, "the guest's list is cyclic");
      if ((length & (length - 1)) == 0) landmark = cell.identity;
      crossing.spend(overhead);
      all.insert(all.end(), crossing.take<Element>(tal_type_part(type, 0), parts[0]));
      handle = parts[1].handle;
    }
    crossing.close(mark);
    return all;
  }

  static T take_array(detail::Crossing& crossing, const tal_type* type, tal_handle handle) {
    T all;
    if constexpr (plain_numbers) {
      if (Convert<Buffer<Element>>::fits(type)) {
        const tal_memory memory = crossing.view(handle);
        crossing.spend(memory.count * sizeof(Element));
        const auto* const first = static_cast<const Element*>(memory.data);
        all.insert(all.end(), first, first + memory.count);
        tal_release(crossing.instance(), handle);
        return all;
      }
    }
    tal_shape shape{};
    detail::must(tal_read, crossing.instance(), handle, std::size_t{0}, nullptr, std::size_t{0}, &shape);
    crossing.spend(shape.count * overhead);
    const std::size_t mark = crossing.mark();
    std::vector<tal_value> parts(shape.count);
    crossing.open(type, handle, parts, held);
    for (const tal_value& part : parts) all.insert(all.end(), crossing.take<Element>(tal_type_part(type, 0), part));
    crossing.close(mark);
    return all;
  }
};

template <class T>
struct Convert<std::optional<T>> {
  static void check(detail::Checker& checker, const tal_type* type) {
    detail::need_kind<TAL_OPTION>(checker, type, "an option");
    checker.part<T>(tal_type_part(type, 0), "Some");
  }
  static tal_value give(detail::Crossing& crossing, const tal_type* type, const std::optional<T>& value) {
    return value ? detail::Fields<T>::give(crossing, type, 1, *value) : detail::Fields<>::give(crossing, type, 0);
  }
  static std::optional<T> take(detail::Crossing& crossing, const tal_type* type, tal_value value) {
    if (detail::constructor_of(crossing, value.handle) == 1)
      return std::get<0>(detail::Fields<T>::take(crossing, type, value.handle));
    tal_release(crossing.instance(), value.handle);
    return std::nullopt;
  }
};

// A result, or a variant with an alternative for each constructor, in the order of their numbers. An alternative is
// a constructor's one field; or, where it has none or several, a product of them, as an empty struct is.
template <class... Alternatives>
struct Convert<std::variant<Alternatives...>> {
  using Whole = std::variant<Alternatives...>;

  static void check(detail::Checker& checker, const tal_type* type) {
    const bool sum = tal_type_kind(type) == TAL_VARIANT || tal_type_kind(type) == TAL_RESULT;
    checker.need(sum && tal_type_count(type) == sizeof...(Alternatives), type,
                 "a variant of " + std::to_string(sizeof...(Alternatives)) + " constructors");
    std::size_t next = 0;
    (check_one<Alternatives>(checker, type, next++), ...);
  }
  static tal_value give(detail::Crossing& crossing, const tal_type* type, const Whole& whole) {
    const auto give_one = [&]<class T>(const T& value) {
      if constexpr (detail::Product<T>) {
        if (!single<T>(type, whole.index())) return detail::Constructor<T>::give(crossing, type, value, whole.index());
      }
      if constexpr (constant<T>) {
        if (!single<T>(type, whole.index())) return detail::Fields<>::give(crossing, type, whole.index());
      }
      if constexpr (convertible<T>) return detail::Fields<T>::give(crossing, type, whole.index(), value);
      return tal_value{};
    };
    return std::visit(give_one, whole);
  }
  static Whole take(detail::Crossing& crossing, const tal_type* type, tal_value value) {
    return [&]<std::size_t... number>(std::index_sequence<number...>) {
      return std::array{&take_one<number>...}.at(detail::constructor_of(crossing, value.handle))(crossing, type, value);
    }
    (std::index_sequence_for<Alternatives...>());
  }

 private:
  template <class T>
  static constexpr bool constant = std::is_empty_v<T> && !detail::Product<T>;
  template <class T>
  static constexpr bool convertible = !constant<T> || std::is_same_v<T, std::monostate>;

  // Whether a T would be the constructor's one field.
  template <class T>
  static bool single(const tal_type* type, std::size_t constructor) {
    if (tal_type_kind(type) == TAL_RESULT) return true;
    const tal_type* const parts = tal_type_part(type, constructor);
    return tal_type_count(parts) == 1 && !(detail::Described<T> && tal_type_kind(parts) == TAL_RECORD);
  }

  template <class T>
  static void check_one(detail::Checker& checker, const tal_type* type, std::size_t constructor) {
    const std::string name = tal_type_kind(type) == TAL_RESULT
                                 ? (constructor == 0 ? "Ok" : "Error")
                                 : std::string("constructor ") + tal_type_name(type, constructor);
    const tal_type* const parts = tal_type_part(type, constructor);
    if (single<T>(type, constructor)) {
      if constexpr (convertible<T>) return checker.part<T>(tal_type_field(type, constructor, 0), name);
    } else if constexpr (detail::Product<T>) {
      return checker.part<T>(parts, name);
    }
    checker.need(constant<T> && tal_type_count(parts) == 0 && !single<T>(type, constructor), type,
                 "what the host has for " + name);
  }

  template <std::size_t number>
  static Whole take_one(detail::Crossing& crossing, const tal_type* type, tal_value value) {
    using T = std::variant_alternative_t<number, Whole>;
    if constexpr (constant<T>) {
      tal_release(crossing.instance(), value.handle);
      return Whole(std::in_place_index<number>);
    } else {
      if constexpr (detail::Product<T>) {
        if (!single<T>(type, number))
          return Whole(std::in_place_index<number>, detail::Constructor<T>::take(crossing, type, value));
      }
      return Whole(std::in_place_index<number>, std::get<0>(detail::Fields<T>::take(crossing, type, value.handle)));
    }
  }
};

// A variant whose constructors have no fields, by their numbers.
template <class Enumeration>
requires std::is_enum_v<Enumeration>
struct Convert<Enumeration> {
  static void check(detail::Checker& checker, const tal_type* type) {
    // Those with fields come last.
    checker.need(
        tal_type_kind(type) == TAL_VARIANT && tal_type_count(tal_type_part(type, tal_type_count(type) - 1)) == 0, type,
        "a variant without fields");
  }
  static tal_value give(detail::Crossing& crossing, const tal_type* type, Enumeration value) {
    return detail::Fields<>::give(crossing, type, static_cast<std::size_t>(value));
  }
  static Enumeration take(detail::Crossing& crossing, const tal_type* type, tal_value value) {
    return static_cast<Enumeration>(crossing.open(type, value.handle, {}).constructor);
  }
};

}  // namespace cpp
}  // namespace tal
