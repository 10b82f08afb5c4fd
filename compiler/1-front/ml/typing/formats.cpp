#include "compiler/1-front/ml/typing/formats.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "compiler/1-front/ml/typing/expansion.hpp"

namespace talc::ml {
namespace {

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

// What %{…%} prints: a conversion for each argument, spelt the same for all of a type.
std::string digest_of(const std::vector<FormatPiece>& pieces) {
  std::string digest;
  for (const FormatPiece& piece : pieces) {
    if (piece.kind == FormatPiece::Kind::Indication) digest += digest_of(piece.inner);
    if (piece.kind != FormatPiece::Kind::Conversion || piece.ignored || piece.letter == '!') continue;
    for (const Amount& amount : {piece.width, piece.precision}) digest += amount.kind == Amount::Kind::Star ? "%i" : "";
    digest += piece.size == ' ' ? std::string("%") : std::string{'%', piece.size};
    digest += piece.converts("diuxXonlLN") ? 'i'
              : piece.converts("fFeEgGhH") ? 'f'
              : piece.converts("sS[")      ? 's'
              : piece.converts("cC")       ? 'c'
              : piece.converts("bB")       ? 'B'
                                           : piece.letter;
    if (piece.converts("({")) digest += digest_of(piece.inner) + (piece.letter == '(' ? "%)" : "%}");
  }
  return digest;
}

// Printf shows indications as they are written, so they join the text around them.
void flatten(const std::vector<FormatPiece>& pieces, std::vector<FormatPiece>& flat) {
  for (const FormatPiece& piece : pieces) {
    if (piece.kind == FormatPiece::Kind::Conversion) {
      flat.push_back(piece);
      continue;
    }
    if (flat.empty() || flat.back().kind != FormatPiece::Kind::Text) flat.emplace_back();
    flat.back().text += piece.text;
    flatten(piece.inner, flat);
  }
}

class FormatExpander : Expansion {
 public:
  FormatExpander(Forest& forest, Span span) : Expansion(forest, span) {}

  Expr* value(const std::string& text, const std::vector<FormatPiece>& pieces, FormatUse use) {
    Expr* write = writer(pieces);
    Expr* collect = lambda("%then", abstracted(call(variable("%then"), {write})));
    return forest_.expr(Record{{{builtin("__text"), string(text)},
                                {builtin("__collect"), collect},
                                {builtin("__scan"), expand_scanning(forest_, pieces, span_, use)}}},
                        span_);
  }

  Expr* direct(const Printer& printer, const std::vector<FormatPiece>& pieces) {
    Expr* body = printer.target == Target::String ? concatenation(pieces) : output(printer, pieces);
    if (!printer.leading) return abstracted(body);
    if (printer.target == Target::String) return lambda("%to", abstracted(call(variable("%to"), {body})));
    const TypeExpr* type =
        printer.target == Target::Buffer ? type_named("Buffer", "t") : type_named("Stdlib", "out_channel");
    return forest_.lambda(forest_.pattern(TypedPattern{binder("%to"), type}, span_), abstracted(body), span_);
  }

 private:
  struct Parameter {
    Name name;
    Expr* collector = nullptr;  // for %(…%): what takes the given format's arguments, and binds `name` to their writer
  };

  Path builtin(Name name) const { return {name, span_, {"Builtin"}, true}; }
  const TypeExpr* type_named(Name module, Name name) {
    return forest_.keep(TypeExpr{TypeExpr::Kind::Named, span_, {}, {name, span_, {module}, true}});
  }
  Expr* annotated(Expr* inner, Name type) { return forest_.expr(Annotated{inner, type_named("Builtin", type)}, span_); }

  Expr* parameter(Expr* collector = nullptr) {
    parameters_.push_back({numbered("%", parameters_.size()), collector});
    return variable(parameters_.back().name);
  }

  Expr* abstracted(Expr* body) {
    for (auto next = parameters_.rbegin(); next != parameters_.rend(); ++next) {
      body = lambda(next->name, body);
      if (next->collector != nullptr) body = call(next->collector, {body});
    }
    return body;
  }

  Expr* in_turn(const std::vector<Expr*>& steps) {
    Expr* rest = nullptr;
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
      rest = rest == nullptr ? *step : forest_.expr(Sequence{*step, rest}, span_);
    }
    return rest == nullptr ? unit() : rest;
  }

  Expr* field(Expr* record, Name label) { return forest_.expr(GetField{record, builtin(label)}, span_); }
  Expr* use_sink(Name label, std::vector<Expr*> arguments) {
    return call(field(variable("%sink"), label), std::move(arguments));
  }

  Expr* writer(const std::vector<FormatPiece>& pieces) {
    std::vector<Expr*> steps;
    steps.reserve(pieces.size());
    for (const FormatPiece& piece : pieces) steps.push_back(write(piece));
    return lambda("%sink", in_turn(steps));
  }

  Expr* write(const FormatPiece& piece) {
    if (piece.kind == FormatPiece::Kind::Indication) return indicate(piece);
    if (piece.converts("!")) return use_sink("__flush", {unit()});
    if (piece.converts("at")) return use_sink("__call", {lambda("%to", print(piece, variable("%to")))});
    if (!piece.converts("(") || piece.ignored) return use_sink("__put", {text_of(piece)});
    return call(parameter(field(format_like(piece), "__collect")), {variable("%sink")});
  }

  Expr* indicate(const FormatPiece& piece) {
    std::vector<FormatPiece> flat;
    flatten({piece}, flat);
    if (flat.size() > 1) return use_sink("__compute", {writer(flat), variable("%sink")});
    const std::int64_t first = piece.width ? piece.width.value : 1;
    return use_sink("__indicate", {string(flat[0].text), integer(first), integer(piece.precision.value)});
  }

  // The next argument, as a format of the same type as the one within the piece.
  Expr* format_like(const FormatPiece& piece) {
    Expr* model = FormatExpander(forest_, span_).value({}, piece.inner, FormatUse::Printing);
    return call("Printf", "__like", {model, parameter()});
  }

  Expr* print(const FormatPiece& piece, Expr* destination) {
    Expr* printer = parameter();
    return piece.letter == 't' ? call(printer, {destination}) : call(printer, {destination, parameter()});
  }

  Expr* output(const Printer& printer, const std::vector<FormatPiece>& pieces) {
    const bool buffer = printer.target == Target::Buffer;
    std::vector<Expr*> steps;
    for (const FormatPiece& piece : pieces) {
      Expr* to = printer.leading ? variable("%to") : forest_.library("Stdlib", printer.channel, span_);
      if (piece.converts("at")) {
        steps.push_back(annotated(print(piece, to), "unit"));
      } else if (piece.converts("!")) {
        if (!buffer) steps.push_back(call("Stdlib", "flush", {to}));
      } else if (!printer.leading) {
        steps.push_back(
            call("Stdlib", printer.channel == "stdout" ? "print_string" : "prerr_string", {text_of(piece)}));
      } else {
        steps.push_back(buffer ? call("Buffer", "add_string", {to, text_of(piece)})
                               : call("Stdlib", "output_string", {to, text_of(piece)}));
      }
    }
    return in_turn(steps);
  }

  Expr* concatenation(const std::vector<FormatPiece>& pieces) {
    std::vector<Expr*> parts;
    std::vector<Item*> printed;  // printers may have effects, so they run first, from left to right
    for (const FormatPiece& piece : pieces) {
      if (!piece.converts("at!")) parts.push_back(text_of(piece));
      if (!piece.converts("at")) continue;
      const Name name = numbered("%text", printed.size());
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

  Expr* amount(Amount given) { return given.kind == Amount::Kind::Star ? parameter() : integer(given.value); }

  Expr* text_of(const FormatPiece& piece) {
    if (piece.kind == FormatPiece::Kind::Text) return string(piece.text);
    if (piece.ignored) return call("Printf", "__bad", {string("%_"), unit()});
    if (piece.converts("r")) return call("Printf", "__bad", {string("%r"), parameter()});
    if (piece.converts("[")) return call("Printf", "__bad", {string("%["), annotated(parameter(), "string")});
    if (piece.converts("{")) return call("Fun", "const", {string(digest_of(piece.inner)), format_like(piece)});
    // OCaml ignores the flags and width of a character or a counter.
    if (piece.converts("cC")) return call("Printf", piece.letter == 'c' ? "__char" : "__quote_char", {parameter()});
    if (piece.converts("nlLN")) return call("Printf", "__unsigned", {character('u'), parameter()});
    if (!piece.converts("sSbB")) return number(piece);
    Expr* width = amount(piece.width);
    Expr* text = piece.letter == 's'   ? annotated(parameter(), "string")
                 : piece.letter == 'S' ? call("Printf", "__quote_string", {parameter()})
                                       : call("Stdlib", "string_of_bool", {parameter()});
    return piece.width ? call("Printf", "__pad", {integer(piece.flags), width, text}) : text;
  }

  Expr* number(const FormatPiece& piece) {
    Expr* width = amount(piece.width);
    Expr* precision = piece.precision ? amount(piece.precision) : integer(-1);
    if (piece.precision.kind == Amount::Kind::Star)
      precision = call("Printf", "__places", {character(piece.letter), precision});
    Expr* operand = parameter();
    if (piece.size != ' ') {
      const Name widen = piece.size == 'L'      ? "__of_int64"
                         : piece.size == 'n'    ? "__of_nativeint"
                         : piece.converts("di") ? "__of_int32"
                                                : "__of_uint32";
      operand = call("Derived", widen, {operand});
    }
    if (piece.converts("di") && piece.flags == 0 && !piece.width && !piece.precision) {
      return call("Stdlib", "string_of_int", {operand});
    }
    return call("Printf", piece.converts("diuxXo") ? "__int" : "__float",
                {character(piece.letter), integer(piece.flags), width, precision, operand});
  }

  std::vector<Parameter> parameters_;
};

}  // namespace

Expr* expand_format(Forest& forest, const std::string& text, Span span, FormatUse use) {
  return FormatExpander(forest, span).value(text, parse_format(text, span), use);
}

Expr* expand_printf(Forest& forest, Name name, const Apply& call, Span span) {
  const auto printer = std::ranges::find(printers, name, &Printer::name);
  if (printer == printers.end()) return nullptr;
  const std::size_t position = printer->leading ? 1 : 0;
  const auto* format = position < call.arguments.size() ? as<Literal>(*call.arguments[position]) : nullptr;
  if (format == nullptr || format->kind != Literal::Kind::String) return nullptr;
  const Span place = call.arguments[position]->span;
  std::vector<FormatPiece> pieces;
  flatten(parse_format(format->text, place), pieces);
  if (any_piece(pieces, [](const FormatPiece& piece) { return piece.converts("(r"); })) return nullptr;
  Expr* function = FormatExpander(forest, place).direct(*printer, pieces);
  function->span = {call.function->span.begin, place.end};
  std::vector<Expr*> arguments = call.arguments;
  arguments.erase(arguments.begin() + static_cast<std::ptrdiff_t>(position));
  return arguments.empty() ? function : forest.apply(function, std::move(arguments), span);
}

}  // namespace talc::ml
