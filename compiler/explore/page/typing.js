// The chosen instruction's derivation, between Δ and Γ before it and after it.

function bindings(entries, isChanged = () => false) {
  return html("dl", { class: "bindings code" }, entries.flatMap(([name, type]) => {
    const kind = { class: classes({ changed: isChanged(name, type) }) };
    return [html("dt", kind, coloured(name)), html("dd", kind, coloured(type))];
  }));
}

// What differs from `earlier` is marked.
function contextView(id, title, context, absent, earlier = context) {
  if (context === null) return html("section", { id }, html("h2", {}, title), html("p", { class: "faint" }, absent));
  const delta = ({ variables }) => variables.join(", ") || "·";
  const known = new Map(earlier?.registers);
  return html("section", { id },
    html("h2", {}, title),
    bindings([["Δ", delta(context)]], (_, text) => earlier !== null && text !== delta(earlier)),
    bindings(context.registers, (name, type) => known.get(name) !== type),
    context.registers.length === 0 ? html("p", { class: "faint" }, "No register has a type.") : null,
    context.facts.map((fact) => html("div", { class: "code faint" }, fact)));
}

function inference(rule, premises, conclusion, failed) {
  return html("div", { class: classes({ inference: true, failed }) },
    html("div", { class: "premises" }, premises), html("span", { class: "rule" }, rule),
    html("div", { class: "conclusion" }, coloured(conclusion ?? "")));
}

// A run of premises from another rule than the instruction's own is a branch of the tree. It is about an
// operand, so where a judgment on that operand follows, that is the branch's conclusion.
function branches(judgments, ownRule) {
  const leaf = ({ text, holds }) => html("div", { class: classes({ premise: true, failed: !holds }) }, /[⊢=≤∉]/.test(text) ? coloured(text) : text);
  const runs = [];
  for (const judgment of judgments) {
    if (runs.at(-1)?.[0].rule === judgment.rule && judgment.rule !== "T-Register") runs.at(-1).push(judgment);
    else runs.push([judgment]);
  }
  return runs.flatMap((run, i) => {
    if (run.length === 0 || run[0].rule === ownRule) return run.map(leaf);
    const next = runs[i + 1]?.[0];
    const concludes = run[0].rule === "T-Register" && next?.rule === ownRule && next.holds && next.text.includes(`⊢ ${run[0].text.match(/\((.*?)\)/)[1]} :`);
    return [inference(run[0].rule, run.map(leaf), concludes ? runs[i + 1].shift().text : null, !run.at(-1).holds)];
  });
}

function derivationTree(step, text) {
  const own = inference(step.rule, branches(step.premises, step.rule), `Ψ; Δ; Γ ⊢ ${text}${step.after ? " ⇒ Δ′; Γ′" : ""}`,
    step.premises.some((premise) => !premise.holds));
  const others = html("div", { class: "faint", title: "the block's other instructions" }, "⋯");
  const whole = [others, own, ...branches(step.ofBlock, "T-Code")];
  return html("div", { class: "tree code" }, inference("T-Code", whole, `Ψ ⊢ ${step.block.name} : ${step.block.type}`, step.failed));
}

function drawTyping({ program, translation, instruction, span }) {
  const step = instruction === null ? null : translation.step(instruction);
  const error = program.errors.find((each) => span !== null && sameSpan(each.span, span));
  const report = error ? reportView(error.report) : null;
  if (step === null) {
    if (report) return report;
    if (translation?.json.blocks.length === 0 && translation.note) return nothingToShow("This translation's TAL is missing, or too long to annotate.");
    if (instruction !== null && program.errors.length === 0) return nothingToShow("This is support code. Its derivations are in the saved page.");
    if (instruction !== null) return nothingToShow("The checker stopped at an error before it came to this instruction.");
    return nothingToShow(translation ? "Choose an instruction, or an expression that became some." : "The program is rejected before it becomes TAL.");
  }
  const tree = derivationTree(step, translation.instructions[instruction].text.trim());
  const before = contextView("before", "Δ and Γ before", step.before, "No path falls in from above.");
  const after = contextView("after", "Δ′ and Γ′ after", step.after, step.failed ? "The rule does not apply." : "Control does not go on from here.", step.before);
  const definitions = translation.definitionsFor([before, tree, after].flatMap((part) => [...part.querySelectorAll("dd, .premise, .conclusion")]).map((part) => part.textContent).join(" "));
  const middle = html("section", {}, html("h2", {}, "Derivation"), tree,
    definitions.length > 0 ? [html("h2", {}, "where"), bindings(definitions)] : null, report);
  return html("div", { class: "judgment" }, before, middle, after);
}
