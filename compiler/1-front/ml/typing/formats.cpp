#include "compiler/1-front/ml/typing/formats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "compiler/1-front/ml/typing/expansion.hpp"

namespace talc::ml {
namespace {

struct Piece {
  enum class Form : std::uint8_t { Text, Printer, Flush };
  Form form;
  Expr* value = nullptr;    // the text, or the printer of %a or %t
  Expr* operand = nullptr;  // of %a
};

// Where the text goes.
enum class Target : std::uint8_t { Channel, Buffer, String };

struct Printer {
  Name name;
  Target target;
  Name channel;  // empty if the first argument says
  bool leading;  // whether an argument comes before the format
};

constexpr auto printers = std::to_array<Printer>({{"printf", Target::Channel, "stdout", false},
                                                  {"eprintf", Target::Channel, "stderr", false},
                                                  {"fprintf", Target::Channel, "", true},
                                                  {"bprintf", Target::Buffer, "", true},
                                                  {"sprintf", Target::String, "", false},
                                                  {"ksprintf", Target::String, "", true}});

class FormatExpander : Expansion {
 public:
  FormatExpander(Forest& forest, const std::string& text, Span span) : Expansion(forest, text, span) {
    while (at_ < text_.size()) {
      const char c = text_[at_++];
      c == '%' ? conversion() : plain_.push_back(c);
    }
    end_plain();
  }

  Expr* value() {
    const auto use = [&](Name label, Expr* argument) {
      return call(forest_.expr(GetField{variable("%sink"), builtin(label)}, span_), {argument});
    };
    std::vector<Expr*> steps;
    for (const Piece& piece : pieces_) {
      steps.push_back(piece.form == Piece::Form::Text    ? use("__put", piece.value)
                      : piece.form == Piece::Form::Flush ? use("__flush", unit())
                                                         : use("__call", lambda("%to", print(piece, variable("%to")))));
    }
    Expr* collect = lambda("%then", abstracted(call(variable("%then"), {lambda("%sink", in_turn(steps))})));
    return forest_.expr(Record{{{builtin("__text"), string(text_)}, {builtin("__collect"), collect}}}, span_);
  }

  Expr* direct(const Printer& printer) {
    Expr* body = printer.target == Target::String ? concatenation() : output(printer);
    if (!printer.leading) return abstracted(body);
    if (printer.target == Target::String) return lambda("%to", abstracted(call(variable("%to"), {body})));
    const TypeExpr* type =
        printer.target == Target::Buffer ? type_named("Buffer", "t") : type_named("Stdlib", "out_channel");
    return forest_.lambda(forest_.pattern(TypedPattern{binder("%to"), type}, span_), abstracted(body), span_);
  }

 private:
  Path builtin(Name name) const { return {name, span_, {"Builtin"}, true}; }
  const TypeExpr* type_named(Name module, Name name) {
    return forest_.keep(TypeExpr{TypeExpr::Kind::Named, span_, {}, {name, span_, {module}, true}});
  }
  Expr* annotated(Expr* inner, Name type) { return forest_.expr(Annotated{inner, type_named("Builtin", type)}, span_); }

  Expr* parameter() { return variable(parameters_.emplace_back(forest_.name(fmt::format("%{}", parameters_.size())))); }

  Expr* abstracted(Expr* body) {
    for (auto name = parameters_.rbegin(); name != parameters_.rend(); ++name) body = lambda(*name, body);
    return body;
  }

  Expr* in_turn(const std::vector<Expr*>& steps) {
    Expr* rest = nullptr;
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
      rest = rest == nullptr ? *step : forest_.expr(Sequence{*step, rest}, span_);
    }
    return rest == nullptr ? unit() : rest;
  }

  Expr* print(const Piece& piece, Expr* destination) {
    return piece.operand == nullptr ? call(piece.value, {destination})
                                    : call(piece.value, {destination, piece.operand});
  }

  Expr* output(const Printer& printer) {
    const bool buffer = printer.target == Target::Buffer;
    std::vector<Expr*> steps;
    for (const Piece& piece : pieces_) {
      Expr* to = printer.leading ? variable("%to") : forest_.library("Stdlib", printer.channel, span_);
      if (piece.form == Piece::Form::Printer) {
        steps.push_back(annotated(print(piece, to), "unit"));
      } else if (piece.form == Piece::Form::Text) {
        steps.push_back(buffer ? call("Buffer", "add_string", {to, piece.value})
                               : call("Stdlib", "output_string", {to, piece.value}));
      } else if (!buffer) {
        steps.push_back(call("Stdlib", "flush", {to}));
      }
    }
    return in_turn(steps);
  }

  Expr* concatenation() {
    std::vector<Expr*> parts;
    std::vector<Item*> printed;  // printers may have effects, so they run first, from left to right
    for (const Piece& piece : pieces_) {
      if (piece.form == Piece::Form::Text) parts.push_back(piece.value);
      if (piece.form != Piece::Form::Printer) continue;
      const Name name = forest_.name(fmt::format("%text{}", printed.size()));
      printed.push_back(forest_.let(binder(name), annotated(print(piece, unit()), "string"), span_));
      parts.push_back(variable(name));
    }
    return within(printed, joined(parts));
  }

  Expr* joined(const std::vector<Expr*>& parts) {
    if (parts.size() < 2) return parts.empty() ? string("") : parts[0];
    if (parts.size() == 2) return call("Stdlib", "^", parts);
    Expr* list = forest_.expr(Construct{builtin("[]")}, span_);
    for (auto part = parts.rbegin(); part != parts.rend(); ++part) {
      list = forest_.expr(Construct{builtin("::"), forest_.expr(Tuple{{*part, list}}, span_)}, span_);
    }
    return call("Printf", "__concat", {list});
  }

  void end_plain() {
    if (!plain_.empty()) pieces_.push_back({Piece::Form::Text, string(std::exchange(plain_, {}))});
  }

  // A width or precision, or null.
  Expr* amount() {
    if (at_one_of("*")) return ++at_, parameter();
    const std::optional<std::int64_t> value = digits();
    return value ? integer(*value) : nullptr;
  }

  // %[flags][width][.precision][size]letter
  void conversion() {
    constexpr std::string_view flag_marks = "-0+ #";  // each is a bit of the helpers' flags
    const std::size_t start = at_ - 1;
    std::int64_t flags = 0;
    while (at_one_of(flag_marks)) flags |= std::int64_t{1} << flag_marks.find(text_[at_++]);
    Expr* width = amount();
    Expr* precision = nullptr;
    if (at_one_of(".")) {
      ++at_;
      precision = amount();
      if (precision == nullptr) precision = integer(0);
    }
    const char size = size_mark();
    const char letter = take();
    if (letter == '%' || letter == '@') return plain_.push_back(letter);
    if (letter == ',') return;
    end_plain();
    if (letter == '!') return pieces_.push_back({Piece::Form::Flush});
    if (letter == 't') return pieces_.push_back({Piece::Form::Printer, parameter()});
    if (letter == 'a') return pieces_.push_back({Piece::Form::Printer, parameter(), parameter()});
    Expr* text = converted(letter, size, flags, width, precision);
    if (text == nullptr) reject_conversion(start);
    pieces_.push_back({Piece::Form::Text, text});
  }

  Expr* converted(char letter, char size, std::int64_t flags, Expr* width, Expr* precision) {
    const auto is = [&](std::string_view set) { return set.find(letter) != std::string_view::npos; };
    const auto number = [&](Name helper, Expr* operand) {
      return call("Printf", helper,
                  {character(letter), integer(flags), width != nullptr ? width : integer(0),
                   precision != nullptr ? precision : integer(-1), operand});
    };
    Expr* operand = parameter();
    if (is("fFeEgGhH")) return number("__float", operand);
    if (is("diuxXo")) {
      const Name widen = size == 'L'   ? "__of_int64"
                         : size == 'n' ? "__of_nativeint"
                         : is("di")    ? "__of_int32"
                                       : "__of_uint32";
      if (size != ' ') operand = call("Derived", widen, {operand});
      const bool plain = is("di") && flags == 0 && width == nullptr && precision == nullptr;
      return plain ? call("Stdlib", "string_of_int", {operand}) : number("__int", operand);
    }
    // OCaml ignores the width of a character, and the precision of everything here.
    if (is("cC")) return call("Printf", letter == 'c' ? "__char" : "__quote_char", {operand});
    if (!is("sSbB")) return nullptr;
    Expr* text = letter == 's'   ? annotated(operand, "string")
                 : letter == 'S' ? call("Printf", "__quote_string", {operand})
                                 : call("Stdlib", "string_of_bool", {operand});
    return width == nullptr ? text : call("Printf", "__pad", {integer(flags), width, text});
  }

  std::string plain_;
  std::vector<Piece> pieces_;
  std::vector<Name> parameters_;
};

}  // namespace

Expr* expand_format(Forest& forest, const std::string& text, Span span) {
  return FormatExpander(forest, text, span).value();
}

Expr* expand_printf(Forest& forest, Name name, const Apply& call, Span span) {
  const auto printer = std::ranges::find(printers, name, &Printer::name);
  if (printer == printers.end()) return nullptr;
  const std::size_t position = printer->leading ? 1 : 0;
  const auto* format = position < call.arguments.size() ? as<Literal>(*call.arguments[position]) : nullptr;
  if (format == nullptr || format->kind != Literal::Kind::String) return nullptr;
  const Span head{call.function->span.begin, call.arguments[position]->span.end};
  Expr* function = FormatExpander(forest, format->text, call.arguments[position]->span).direct(*printer);
  function->span = head;
  std::vector<Expr*> arguments = call.arguments;
  arguments.erase(arguments.begin() + static_cast<std::ptrdiff_t>(position));
  return arguments.empty() ? function : forest.apply(function, std::move(arguments), span);
}

}  // namespace talc::ml
