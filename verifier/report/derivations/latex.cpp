// Writes a derivation as a LaTeX document.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "verifier/report/derivations/derivation.hpp"
#include "verifier/source/unicode.hpp"

namespace tal {
namespace {

constexpr std::string_view latex_preamble = R"(\documentclass{article}
\setlength{\oddsidemargin}{-0.4in}\setlength{\textwidth}{7.2in}
\setlength{\topmargin}{-0.8in}\setlength{\textheight}{9.6in}
\setlength{\parindent}{0pt}
% \infer[column]{rule}{premises}{conclusion}
\newcommand{\rows}[2]{\mbox{\footnotesize\ttfamily\frenchspacing\begin{tabular}{@{}#1@{}}#2\end{tabular}}}
\newcommand{\infer}[4][c]{\par\medskip$\displaystyle\frac{\rows{#1}{#3}}{\rows{#1}{#4}}$~\textsc{\small #2}\par}
\begin{document}
\raggedright
)";

std::string latex_character(char32_t code) {
  static const std::map<char32_t, std::string_view> mathematics{
      {U'⊢', "\\vdash"},  {U'⇒', "\\Rightarrow"}, {U'≤', "\\leq"},   {U'∉', "\\notin"},   {U'…', "\\ldots"},
      {U'·', "\\cdot"},   {U'Ψ', "\\Psi"},        {U'Δ', "\\Delta"}, {U'Γ', "\\Gamma"},   {U'α', "\\alpha"},
      {U'β', "\\beta"},   {U'γ', "\\gamma"},      {U'δ', "\\delta"}, {U'ε', "\\epsilon"}, {U'κ', "\\kappa"},
      {U'λ', "\\lambda"}, {U'ρ', "\\rho"},        {U'σ', "\\sigma"}, {U'τ', "\\tau"},     {U'∈', "\\in"},
      {U'ₙ', "_n"}};
  if (const auto known = mathematics.find(code); known != mathematics.end()) return fmt::format("${}$", known->second);
  if (code >= U'₀' && code <= U'₉') return fmt::format("$_{}$", static_cast<unsigned>(code - U'₀'));
  if (code < ' ' || code > '~') return fmt::format("(U+{:04X})", static_cast<std::uint32_t>(code));
  const auto plain = static_cast<char>(code);
  const bool special = std::string_view("\\{}$&#^_%~`").find(plain) != std::string_view::npos;
  return special ? fmt::format("\\symbol{{{}}}", static_cast<int>(plain)) : std::string(1, plain);
}

// The braces keep a leading [ or * from being taken for an argument of the \\ before it.
std::string latex_text(std::string_view text) {
  std::string out = "{}";
  for (std::size_t at = 0; at < text.size(); at += character_at(text, at).size)
    out += latex_character(character_at(text, at).code);
  return out;
}

// A fraction can't break across pages, so the early ones of many premises are set as plain lines above it.
std::string latex_inference(const Inference& inference) {
  constexpr std::size_t widest = 100;
  constexpr std::size_t tallest = 30;
  std::size_t width = display_width(inference.conclusion);
  std::string above;
  std::string rows;
  for (std::size_t i = 0; i < inference.premises.size(); ++i) {
    const Inference::Line& line = inference.premises[i];
    std::string row = latex_text(line.judgment);
    if (line.outcome == Inference::Outcome::Failed) row = "\\textbf{\\textrm{fails:}} " + row;
    if (!line.remark.empty()) row += "\\quad\\textrm{\\scriptsize " + latex_text(line.remark) + "}";
    width = std::max(width, display_width(line.judgment) + line.remark.size());
    if (i + tallest < inference.premises.size()) {
      above += "{\\footnotesize\\ttfamily " + row + "\\par}\n";
    } else {
      rows += (rows.empty() ? "" : "\\\\\n   ") + row;
    }
  }
  return fmt::format("{}\\infer{}{{{}}}\n  {{{}}}\n  {{{}}}\n", above, width > widest ? "[p{6.2in}]" : "",
                     inference.rule, rows, latex_text(inference.conclusion));
}

}  // namespace

std::string derivation_latex(const Derivation& derivation) { return chapters_latex(chapters_of(derivation)); }

std::string chapters_latex(std::span<const Chapter> chapters) {
  std::string out(latex_preamble);
  for (const Chapter& chapter : chapters) {
    out += fmt::format("\n\\subsection*{{\\normalfont\\ttfamily\\frenchspacing {}}}\n", latex_text(chapter.title));
    for (const Inference& inference : chapter.inferences) out += latex_inference(inference);
  }
  return out + "\\end{document}\n";
}

}  // namespace tal
