// The page as a whole: one selection, which every view shows in its own way.

// Labels, frames and moves are seldom what an expression is about, and the making of a continuation is not either.
const isTelling = (line) => !/^\s*(\.|(align|nop|mov|swap|salloc|sfree|jmp)\b)/.test(line.text);
const isComputation = (line) => isTelling(line) && !/^\s*(malloc|st|ld|unpack)\b/.test(line.text);

class Explorer {
  program = readProgram(noProgram);
  translation = null;
  span = null;         // the selected stretch of source
  instruction = null;  // the chosen instruction of `translation`
  tabs = new Map();    // from a tab's name to what draws it
  tab = "typing";
  time = 0;            // the abstract machine's step
  onTab = () => {};
  onInstruction = () => {};

  // `makeLeft` may make something else to stand in place of the left listing.
  constructor(makeLeft = (explorer) => new Pane(explorer, "left")) {
    this.panes = [makeLeft(this), new Pane(this, "right")];
    byId("panes").append(...this.panes.map((pane) => pane.element));
    this.setUpHeader();
    this.setUpDock();
    this.setUpStepper();
    this.setUpSplitter();
  }

  openEmbedded() {
    const data = (id) => JSON.parse(byId(id).textContent);
    const program = readProgram(data("program"), (number) => data(`translation${number}`));
    this.load(program);
    this.panes[0].fillMenu();
    this.panes[0].show("source");
    document.title = `${program.name} · talc explore`;
    if (program.errors.length > 0) this.select(null, program.errors[0].span);
    else this.selectInstruction(this.translation.instructions.findIndex((line) => isTelling(line) && this.isSmallExpression(line.span)));
  }

  // The right listing stays at its stage. The selection stays too, if the text is the same.
  load(program, sameText = false) {
    const right = this.panes[1];
    if (right.translation !== null) this.stage = right.menu.value.split(" ")[1];
    // In reading order, with an expression before those inside it.
    program.spans.sort((a, b) => a[0] - b[0] || b[1] - a[1]);
    Object.assign(this, { program, translation: program.translations[program.opening] ?? null, instruction: null, time: 0 });
    const stages = this.translation?.stages ?? [];
    const stage = stages.includes(this.stage) ? this.stage : stages.indexOf("tal") > 0 ? "tal" : stages.at(-1);
    right.fillMenu();
    right.show(stage ? `${program.opening} ${stage}` : "source");
    right.element.hidden = !stage;
    byId("translation").replaceChildren(...program.translations.map((each) => html("option", {}, each.title)));
    byId("translation").hidden = program.translations.length < 2;
    this.drawHeader();
    this.select(null, program.errors[0]?.span ?? (sameText ? this.span : null));
    if (this.tab === "machine") this.goTo(0);
  }

  drawHeader() {
    const { name, errors, warnings } = this.program;
    byId("name").textContent = name;
    const warned = warnings.length > 0 ? `, with ${warnings.length} warning${warnings.length === 1 ? "" : "s"}` : "";
    Object.assign(byId("verdict"), { className: classes({ failed: errors.length > 0 }), textContent: errors.length > 0 ? "✗ rejected" : `✓ well typed${warned}` });
    byId("errors").hidden = errors.length === 0;
    byId("errors").replaceChildren(...errors.slice(0, 100).map((error) =>
      html("button", { onclick: () => { this.tab = "typing"; this.select(null, error.span); } }, `Line ${error.line}: ${error.message} [${error.rule}]`)));
  }

  setUpHeader() {
    const setTheme = (dark) => {
      document.documentElement.dataset.theme = dark ? "dark" : "light";
      byId("theme").textContent = dark ? "Light" : "Dark";
    };
    const preference = matchMedia("(prefers-color-scheme: dark)");
    setTheme(preference.matches);
    preference.onchange = () => setTheme(preference.matches);
    byId("theme").onclick = () => setTheme(document.documentElement.dataset.theme !== "dark");
    byId("help").onclick = () => byId("keys").showModal();
    onKeys(document.body, { "?": () => byId("keys").showModal(), w: () => this.widen(), Escape: () => this.select(null, null) });
  }

  addTab(name, title, draw, contents = null) {
    this.tabs.set(name, draw);
    byId("tabs").append(html("button", { role: "tab", id: `tab-${name}`, "aria-controls": name, onclick: () => this.showTab(name) }, title));
    byId("dock").append(html("div", { id: name, role: "tabpanel", "aria-labelledby": `tab-${name}`, tabindex: 0, hidden: "" }, contents));
    onKeys(document.body, { [this.tabs.size]: () => { this.showTab(name); byId(name).focus(); } });
  }

  setUpDock() {
    this.addTab("typing", "TAL typing", () => byId("typing").replaceChildren(drawTyping(this)));
    this.addTab("graph", "Control flow", () => this.drawFlow());
    this.addTab("machine", "Machine", () => this.drawStepper(), byId("stepper"));
    this.addTab("term", "Term typing", () => byId("term").replaceChildren(drawTerm(this)));
    const menu = byId("translation");
    menu.onchange = () => {
      this.useTranslation(this.program.translations[menu.selectedIndex]);
      this.select(null, this.span);
    };
    const nextTab = (by) => {
      const names = [...this.tabs.keys()];
      this.showTab(names.at((names.indexOf(this.tab) + by) % names.length));
      byId(`tab-${this.tab}`).focus();
    };
    onKeys(byId("tabs"), { ArrowRight: () => nextTab(1), ArrowLeft: () => nextTab(-1) });
    const nextNode = (by) => {
      const node = this.translation?.nodes[nodeAt(this.translation, this.instruction ?? 0) + by];
      if (node) this.selectInstruction(node.first);
    };
    onKeys(byId("graph"), { ArrowRight: () => nextNode(1), ArrowLeft: () => nextNode(-1) });
  }

  setUpStepper() {
    const moves = { first: () => this.goTo(0), back: () => this.goTo(this.time - 1), forward: () => this.goTo(this.time + 1), last: () => this.goTo(Infinity) };
    for (const [id, move] of Object.entries(moves)) byId(id).onclick = move;
    byId("time").oninput = () => this.goTo(Number(byId("time").value));
    onKeys(byId("machine"), { Home: moves.first, ArrowLeft: moves.back, ArrowRight: moves.forward, End: moves.last });
  }

  setUpSplitter() {
    const splitter = byId("splitter");
    const resize = (percent) => {
      splitter.ariaValueNow = Math.round(clamp(percent, 10, 85));
      byId("dock").style.height = `${splitter.ariaValueNow}vh`;
    };
    resize(44);
    splitter.onpointerdown = (event) => splitter.setPointerCapture(event.pointerId);
    splitter.onpointermove = (event) => splitter.hasPointerCapture(event.pointerId) && resize(100 - (100 * (event.clientY + 15)) / innerHeight);
    onKeys(splitter, { ArrowUp: () => resize(Number(splitter.ariaValueNow) + 5), ArrowDown: () => resize(splitter.ariaValueNow - 5) });
  }

  // A good first selection. Some code comes from the standard library, or from nowhere.
  isSmallExpression(span) {
    return span[0] !== 0 && span[0] <= this.program.source.at(-1).span[1] && spanSize(span) < 40;
  }

  failsAt(span) {
    return this.program.errors.some((error) => sameSpan(error.span, span));
  }

  useTranslation(translation) {
    if (translation === null || translation === this.translation) return;
    Object.assign(this, { translation, instruction: null, time: 0 });
  }

  // `origin` is the pane where the choice was made, if any. Without an instruction, the span's own first one is chosen.
  select(origin, span, instruction = -1) {
    this.useTranslation(origin?.translation ?? null);
    if (instruction < 0 && span !== null && this.translation !== null) {
      const code = this.translation.instructions;
      const tests = [sameSpan, within].flatMap((fits) => [isComputation, isTelling, () => true].map((kind) => (line) => fits(line.span, span) && kind(line)));
      instruction = tests.map((test) => code.findIndex(test)).find((found) => found >= 0) ?? -1;
    }
    Object.assign(this, { span, instruction: instruction < 0 ? null : instruction });
    for (const pane of this.panes) pane.update(pane !== origin);
    this.drawDock();
  }

  selectInstruction(instruction) {
    const line = this.translation.instructions[instruction];
    this.select(null, line && line.span[0] !== 0 ? line.span : null, line ? instruction : -1);
  }

  spansAround(inner) {
    return this.program.spans.filter((span) => within(inner, span)).sort((a, b) => spanSize(a) - spanSize(b));
  }

  // The smallest expression there that became something in the other pane: a variable alone seldom does.
  selectOffset(origin, offset) {
    const other = this.panes.find((pane) => pane !== origin);
    const around = this.spansAround([offset, offset + 1]);
    this.select(origin, around.find((span) => this.tab === "term" || other.lines.some((line) => other.isLit(line, span))) ?? around[0] ?? null);
  }

  // What hovering over the source shows: a warning, the smallest term's type, or an instruction's register file.
  describeOffset(offset) {
    const { warnings, types, terms } = this.program;
    const smallest = (list) => list.filter(({ span }) => within([offset, offset + 1], span)).sort((a, b) => spanSize(a.span) - spanSize(b.span))[0];
    const typed = smallest(types.length > 0 ? types : terms);
    const line = terms.length === 0 && types.length === 0 && smallest(this.translation?.instructions ?? []);
    const own = line ? this.translation.describe(line.instruction) : typed?.type !== "?" && typed?.type;
    return [own, smallest(warnings)?.message].filter(Boolean).join("\n");
  }

  widen() {
    const wider = this.span && this.spansAround(this.span).find((span) => !sameSpan(span, this.span));
    if (wider) this.select(null, wider, this.instruction ?? -1);
  }

  stageChosen(pane) {
    this.useTranslation(pane.translation);
    this.select(null, this.span, this.instruction ?? -1);
  }

  showTab(tab) {
    this.tab = tab;
    this.onTab(tab);
    if (tab === "machine") this.goTo(this.time);
    else this.drawDock();
  }

  goTo(time) {
    const last = (this.translation?.json.states.length ?? 0) - 1;
    if (last < 0) return this.drawDock();
    this.time = clamp(time, 0, last);
    const { instruction, end } = this.translation.state(this.time);
    this.selectInstruction(Math.min(instruction, end - 1));
  }

  drawDock() {
    byId("translation").selectedIndex = this.translation?.number ?? 0;
    for (const tab of this.tabs.keys()) {
      byId(tab).hidden = tab !== this.tab;
      fill(byId(`tab-${tab}`), { "aria-selected": String(tab === this.tab), tabindex: tab === this.tab ? 0 : -1 }, []);
    }
    this.tabs.get(this.tab)();
  }

  drawFlow() {
    byId("graph").replaceChildren(...drawGraph(this));
    byId("graph").querySelector(".node.current")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  drawStepper() {
    const last = (this.translation?.json.states.length ?? 0) - 1;
    byId("controls").hidden = last < 0;
    Object.assign(byId("time"), { max: last, value: this.time });
    byId("clock").textContent = `step ${this.time} of ${last}`;
    for (const id of ["first", "back"]) byId(id).ariaDisabled = this.time === 0;
    for (const id of ["forward", "last"]) byId(id).ariaDisabled = this.time === last;
    const scrolled = byId("memory") ?? { scrollLeft: 0, scrollTop: 0 };
    const [left, top] = [scrolled.scrollLeft, scrolled.scrollTop];
    byId("state").replaceChildren(...drawMachine(this.translation, this.time));
    byId("memory")?.scrollTo(left, top);
  }
}
