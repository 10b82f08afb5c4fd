#include "compiler/1-front/ml/typing/ocaml_primitives.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "compiler/1-front/ml/typing/expansion.hpp"

namespace talc::ml {
namespace {

struct Meaning {
  std::string_view targets;  // with spaces between
  Name module;
  Name name;
  // A letter for each parameter and the result: s for a string, one of `integers`, or _ for what never converts.
  std::string_view shape = {};
};

struct IntegerType {
  char letter;
  Name type;
  Name module;
  Name to_int;
  Name of_int;
};

constexpr auto integers = std::to_array<IntegerType>({{'i', "int", "Fun", "id", "id"},
                                                      {'c', "char", "Primitives", "int_of_char", "char_of_int"},
                                                      {'l', "int32", "Int32", "to_int", "of_int"},
                                                      {'L', "int64", "Int64", "to_int", "of_int"},
                                                      {'n', "nativeint", "Nativeint", "to_int", "of_int"}});

constexpr auto meanings = std::to_array<Meaning>({
    {"%equal caml_equal", "Stdlib", "="},
    {"%notequal caml_notequal", "Stdlib", "<>"},
    {"%lessthan caml_lessthan", "Stdlib", "<"},
    {"%greaterthan caml_greaterthan", "Stdlib", ">"},
    {"%lessequal caml_lessequal", "Stdlib", "<="},
    {"%greaterequal caml_greaterequal", "Stdlib", ">="},
    {"%compare caml_compare", "Stdlib", "compare"},
    {"%eq", "Stdlib", "=="},
    {"%noteq", "Stdlib", "!="},
    {"%ignore", "Stdlib", "ignore"},
    {"%boolnot", "Stdlib", "not"},
    {"%sequand", "Stdlib", "&&"},
    {"%sequor", "Stdlib", "||"},
    {"%revapply", "Stdlib", "|>"},
    {"%apply", "Stdlib", "@@"},
    {"%makemutable", "Stdlib", "ref"},
    {"%setfield0", "Stdlib", ":="},
    {"%incr", "Stdlib", "incr"},
    {"%decr", "Stdlib", "decr"},
    {"%field0", "Stdlib", "fst"},
    {"%field1", "Stdlib", "snd"},
    {"%negfloat", "Stdlib", "~-."},
    {"%addfloat", "Stdlib", "+."},
    {"%subfloat", "Stdlib", "-."},
    {"%mulfloat", "Stdlib", "*."},
    {"%divfloat", "Stdlib", "/."},
    {"%absfloat", "Stdlib", "abs_float"},
    {"%floatofint", "Stdlib", "float"},
    {"%intoffloat", "Stdlib", "truncate"},
    {"%raise %raise_notrace %reraise", "Stdlib", "raise"},
    {"%raise_with_backtrace", "Printexc", "raise_with_backtrace"},
    {"%opaque", "Fun", "id"},
    {"%lazy_force", "Lazy", "force"},
    {"%addint", "Stdlib", "+", "iii"},
    {"%subint", "Stdlib", "-", "iii"},
    {"%mulint", "Stdlib", "*", "iii"},
    {"%divint", "Stdlib", "/", "iii"},
    {"%modint", "Stdlib", "mod", "iii"},
    {"%andint", "Stdlib", "land", "iii"},
    {"%orint", "Stdlib", "lor", "iii"},
    {"%xorint", "Stdlib", "lxor", "iii"},
    {"%lslint", "Stdlib", "lsl", "iii"},
    {"%lsrint", "Stdlib", "lsr", "iii"},
    {"%asrint", "Stdlib", "asr", "iii"},
    {"%negint", "Stdlib", "~-", "ii"},
    {"%succint", "Stdlib", "succ", "ii"},
    {"%predint", "Stdlib", "pred", "ii"},
    {"caml_int_compare", "Int", "compare", "iii"},
    {"caml_float_compare", "Float", "compare"},
    {"%array_length", "Array", "length"},
    {"%array_safe_get %array_unsafe_get", "Array", "get"},
    {"%array_safe_set %array_unsafe_set", "Array", "set"},
    {"caml_make_vect", "Array", "make"},
    {"caml_make_float_vect", "Array", "create_float"},
    {"caml_array_blit", "Array", "blit"},
    {"caml_array_sub", "Array", "sub"},
    {"caml_array_append", "Array", "append"},
    {"caml_array_concat", "Array", "concat"},
    {"caml_array_fill", "Array", "fill"},
    {"%floatarray_length", "FloatArray", "length"},
    {"%floatarray_safe_get %floatarray_unsafe_get", "FloatArray", "get"},
    {"%floatarray_safe_set %floatarray_unsafe_set", "FloatArray", "set"},
    {"caml_floatarray_create", "FloatArray", "create"},
    {"caml_floatarray_blit", "FloatArray", "blit"},
    {"%string_length %bytes_length", "String", "length", "si"},
    {"%string_safe_get %string_unsafe_get %bytes_safe_get %bytes_unsafe_get", "String", "get", "sic"},
    {"%string_safe_set %string_unsafe_set %bytes_safe_set %bytes_unsafe_set", "Bytes", "set", "_ic_"},
    {"%bytes_to_string", "Bytes", "unsafe_to_string"},
    {"%bytes_of_string", "Bytes", "of_string"},
    {"caml_create_bytes caml_create_string", "Bytes", "create"},
    {"caml_blit_string caml_blit_bytes", "String", "blit", "si_ii_"},
    {"caml_fill_bytes caml_fill_string", "Bytes", "fill", "_iic_"},
    {"caml_string_compare caml_bytes_compare", "String", "compare", "ss_"},
    {"caml_string_equal caml_bytes_equal", "String", "equal", "ss_"},
    {"%caml_string_get16 %caml_string_get16u %caml_bytes_get16 %caml_bytes_get16u", "String", "get_uint16_le", "sii"},
    {"%caml_string_set16 %caml_string_set16u %caml_bytes_set16 %caml_bytes_set16u", "Bytes", "set_uint16_le", "_ii_"},
    {"%caml_string_get32 %caml_string_get32u %caml_bytes_get32 %caml_bytes_get32u", "String", "get_int32_le", "sil"},
    {"%caml_string_set32 %caml_string_set32u %caml_bytes_set32 %caml_bytes_set32u", "Bytes", "set_int32_le", "_il_"},
    {"%caml_string_get64 %caml_string_get64u %caml_bytes_get64 %caml_bytes_get64u", "String", "get_int64_le", "siL"},
    {"%caml_string_set64 %caml_string_set64u %caml_bytes_set64 %caml_bytes_set64u", "Bytes", "set_int64_le", "_iL_"},
    {"%bswap16", "String", "__swap16", "ii"},
    {"%bswap_int32", "Primitives", "swap32", "ll"},
    {"%bswap_int64 %bswap_native", "String", "__swap", "ii"},
    {"%big_endian %ostype_win32 %ostype_cygwin", "Primitives", "never"},
    {"%ostype_unix", "Primitives", "always"},
    {"%word_size %int_size", "Primitives", "word_size"},
    {"caml_int_of_string", "Stdlib", "int_of_string"},
    {"caml_float_of_string", "Stdlib", "float_of_string"},
    {"caml_format_float", "Stdlib", "__format_float"},
    {"caml_format_int", "Primitives", "format_int"},
    {"caml_hash", "Hashtbl", "seeded_hash_param"},
    {"caml_md5_string", "Digest", "substring"},
    {"caml_md5_chan", "Digest", "channel"},
    {"caml_classify_float", "Stdlib", "classify_float"},
    {"caml_signbit_float", "Float", "sign_bit"},
    {"caml_power_float", "Float", "pow"},
    {"caml_fmod_float", "Float", "rem"},
    {"caml_copysign_float", "Float", "copy_sign"},
    {"caml_nextafter_float", "Float", "next_after"},
    {"caml_lex_engine", "Lexing", "__plain"},
    {"caml_new_lex_engine", "Lexing", "__marking"},
    {"caml_sys_time", "Sys", "time"},
    {"caml_sys_exit", "Stdlib", "__exit"},
    {"caml_sys_read_directory", "Sys", "readdir"},
    {"caml_sys_getenv", "Sys", "getenv"},
    {"caml_sys_file_exists", "Sys", "file_exists"},
    {"caml_sys_is_directory", "Sys", "is_directory"},
    {"caml_sys_remove", "Sys", "remove"},
    {"caml_sys_rename", "Sys", "rename"},
    {"caml_sys_mkdir", "Sys", "mkdir"},
    {"caml_sys_rmdir", "Sys", "rmdir"},
    {"caml_sys_getcwd", "Sys", "getcwd"},
});

// The rest of a name such as %int32_lsl or caml_int64_of_string, and the module's name for it.
constexpr auto sized_operations = std::to_array<std::pair<Name, Name>>({{"mod", "rem"},
                                                                        {"and", "logand"},
                                                                        {"or", "logor"},
                                                                        {"xor", "logxor"},
                                                                        {"lsl", "shift_left"},
                                                                        {"asr", "shift_right"},
                                                                        {"lsr", "shift_right_logical"}});
constexpr std::string_view same_sized_operations =
    "neg add sub mul div of_int to_int of_float to_float of_string format compare bits_of_float float_of_bits of_int32 "
    "to_int32 of_nativeint to_nativeint";
constexpr std::string_view float_functions =
    "sqrt cbrt exp exp2 expm1 log log2 log10 log1p sin cos tan asin acos atan atan2 hypot sinh cosh tanh asinh acosh "
    "atanh erf erfc ceil floor trunc round fma frexp ldexp modf";

// The word within the list, where it outlives the target.
std::optional<Name> word_in(std::string_view list, std::string_view word) {
  for (std::size_t at = 0; at < list.size();) {
    const std::string_view next = list.substr(at, list.find(' ', at) - at);
    if (next == word) return next;
    at += next.size() + 1;
  }
  return std::nullopt;
}

std::optional<Meaning> meaning_of(std::string_view target) {
  for (const Meaning& meaning : meanings) {
    if (word_in(meaning.targets, target)) return meaning;
  }
  const std::string_view stem = target.substr(target.starts_with('%') ? 1 : target.find('_') + 1);
  const std::string_view first = stem.substr(0, stem.find('_'));
  const std::string_view rest = stem.substr(std::min(first.size() + 1, stem.size()));
  if (const auto name = word_in(float_functions, first); name && rest == "float") return Meaning{{}, "Float", *name};
  const auto sized = std::ranges::find(integers.begin() + 2, integers.end(), first, &IntegerType::type);
  if (sized == integers.end()) return std::nullopt;
  for (const auto& [operation, name] : sized_operations) {
    if (operation == rest) return Meaning{{}, sized->module, name};
  }
  if (const auto name = word_in(same_sized_operations, rest)) return Meaning{{}, sized->module, *name};
  return std::nullopt;
}

Name type_for_letter(char letter) {
  const auto found = std::ranges::find(integers, letter, &IntegerType::letter);
  return found != integers.end() ? found->type : letter == 's' ? "string" : "";
}

class PrimitiveExpander : Expansion {
 public:
  PrimitiveExpander(Forest& forest, Span span) : Expansion(forest, span) {}

  Expr* function(const Meaning& meaning, std::span<const DeclaredPart> parts) {
    const std::size_t arity = parts.size() - 1;
    const auto own = [&](std::size_t i) {
      return meaning.shape.size() == parts.size() ? type_for_letter(meaning.shape[i]) : "";
    };
    std::vector<Expr*> arguments;
    arguments.reserve(arity);
    for (std::size_t i = 0; i < arity; ++i) {
      arguments.push_back(converted(variable(numbered("%", i)), parts[i].type, own(i)));
    }
    Expr* body = converted(call(meaning.module, meaning.name, std::move(arguments)), own(arity), parts[arity].type);
    for (std::size_t i = arity; i-- > 0;) {
      body = lambda(numbered("%", i), body);
      as<Function>(*body)->label = parts[i].label;
    }
    return body;
  }

  Expr* identity(Name from, Name to) { return lambda("%0", converted(variable("%0"), from, to)); }

 private:
  Expr* converted(Expr* value, Name from, Name to) {
    if (from == "bytes" && to == "string") return call("Bytes", "unsafe_to_string", {value});
    if (from == "string" && to == "bytes") return call("Bytes", "of_string", {value});
    if (from == "bool" && to == "int") return call("Bool", "to_int", {value});
    const auto source = std::ranges::find(integers, from, &IntegerType::type);
    const auto target = std::ranges::find(integers, to, &IntegerType::type);
    if (source == target || source == integers.end() || target == integers.end()) return value;
    return call(target->module, target->of_int, {call(source->module, source->to_int, {value})});
  }
};

}  // namespace

Expr* expand_primitive(Forest& forest, std::string_view target, std::span<const DeclaredPart> parts, Span span) {
  if (parts.size() < 2 || !(target.starts_with('%') || target.starts_with("caml_"))) return nullptr;
  PrimitiveExpander expander(forest, span);
  if (target == "%identity") return expander.identity(parts[0].type, parts.size() == 2 ? parts[1].type : "");
  const auto meaning = target == "%field0" && parts[0].type == "ref" ? Meaning{{}, "Stdlib", "!"} : meaning_of(target);
  if (!meaning) return nullptr;
  // A function around && or || would evaluate both operands.
  const bool as_it_is = meaning->shape.empty() &&
                        std::ranges::all_of(parts, [](const DeclaredPart& part) { return part.label.name.empty(); });
  return as_it_is ? forest.library(meaning->module, meaning->name, span) : expander.function(*meaning, parts);
}

}  // namespace talc::ml
