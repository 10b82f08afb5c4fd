// The chosen term's rule in System F, between its contexts and what each pass makes of its type.

const contextText = (entries) => entries.join(", ") || "·";

// The smallest term around the selection. At an error, or without a selection: the term whose own rule fails, or else
// the whole program.
function chosenTerm(explorer) {
  const { program: { terms }, span } = explorer;
  const around = span === null || explorer.failsAt(span) ? [] : terms.filter((term) => within(span, term.span));
  const least = Math.min(...around.map((term) => spanSize(term.span)));
  return around.findLast((term) => spanSize(term.span) === least) ?? terms.find((term) => !term.holds) ?? terms.at(-1);
}

function termRule(explorer, term) {
  const { terms } = explorer.program;
  const link = (other, text) => html("button", { class: "link", onclick: () => explorer.select(null, other.span) }, text);
  const premise = ({ judgment, holds, remark, step }) =>
    html("div", { class: classes({ premise: true, failed: !holds }) },
      step === null ? coloured(judgment) : link(terms[step], coloured(judgment)), remark ? html("div", { class: "faint" }, remark) : null);
  const conclusion = `${contextText(term.delta)}; ${contextText(term.gamma)} ⊢ ${term.term} : ${term.type}`;
  const outer = terms.find((other) => other.premises.some(({ step }) => terms[step] === term));
  return [
    html("div", { class: "tree code stacked" }, inference(term.rule, term.premises.map(premise), conclusion, !term.holds)),
    outer ? html("p", { class: "faint centred" }, "This is a premise of ", link(outer, outer.rule), ".") : null,
  ];
}

function translatedTypes(translation, term) {
  const types = translation?.json.types[term.typeNumber];
  if (!types || !term.holds) return html("p", { class: "faint" }, "Only a well-typed program is translated.");
  return bindings([["F", term.type], ...["λK", "λC", "λH", "λA", "TAL"].map((stage, i) => [stage, types[i]])]);
}

function drawTerm(explorer) {
  const { program, translation } = explorer;
  const term = chosenTerm(explorer);
  if (term === undefined) return nothingToShow(program.errors.length > 0 ? "The program is rejected before it becomes System F." : "There is no System F to derive, or too much.");
  const split = (entry) => [entry.split(": ", 1)[0], entry.replace(/^.*?(: |$)/, "")];
  const gamma = term.gamma.length > 0 ? term.gamma.map(split) : [["Γ", "·"]];
  return html("div", { class: "judgment" },
    html("section", {}, html("h2", {}, "Δ and Γ"), bindings([["Δ", contextText(term.delta)]]), bindings(gamma),
      program.signature ? [html("h2", {}, "The program's types"), html("pre", { id: "signature" }, coloured(program.signature))] : null),
    html("section", {}, html("h2", {}, "Derivation in System F"), termRule(explorer, term)),
    html("section", { id: "translated" }, html("h2", {}, `Its type at each stage${translation ? ` (${translation.title})` : ""}`), translatedTypes(translation, term)));
}
