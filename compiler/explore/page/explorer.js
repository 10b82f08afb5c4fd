// The page as a whole: one selection, which every view shows in its own way.

const tabNames = ["typing", "graph", "machine"];

class Explorer {
  span = null;         // the selected stretch of source
  instruction = null;  // the chosen instruction of `translation`
  tab = "typing";
  time = 0;            // the abstract machine's step

  constructor() {
    this.program = readProgram();
    // In reading order, with an expression before those inside it.
    this.program.spans.sort((a, b) => a[0] - b[0] || b[1] - a[1]);
    this.translation = this.program.translations[0] ?? null;
    this.panes = [new Pane(this, "left"), new Pane(this, "right")];
    byId("panes").append(...this.panes.map((pane) => pane.element));
    this.setUpHeader();
    this.setUpDock();
    this.setUpStepper();
    this.setUpSplitter();

    const stages = this.translation?.stages ?? [];
    this.panes[0].show("source");
    this.panes[1].show(stages.length === 0 ? "source" : `0 ${stages.indexOf("tal") > 0 ? "tal" : stages.at(-1)}`);
    this.panes[1].element.hidden = stages.length === 0;
    if (this.program.errors.length > 0) this.select(null, this.program.errors[0].span);
    else this.selectInstruction(this.translation.instructions.findIndex((line) => this.isSmallExpression(line.span)));
  }

  setUpHeader() {
    const { name, errors } = this.program;
    document.title = `${name} · talc explore`;
    byId("name").textContent = name;
    fill(byId("verdict"), { class: classes({ failed: errors.length > 0 }) }, [errors.length > 0 ? "✗ rejected" : "✓ well typed"]);
    byId("errors").hidden = errors.length === 0;
    byId("errors").append(...errors.slice(0, 100).map((error) =>
      html("button", { onclick: () => { this.tab = "typing"; this.select(null, error.span); } }, `Line ${error.line}: ${error.message} [${error.rule}]`)));

    const setTheme = (dark) => {
      document.documentElement.dataset.theme = dark ? "dark" : "light";
      byId("theme").textContent = dark ? "Light" : "Dark";
    };
    const preference = matchMedia("(prefers-color-scheme: dark)");
    setTheme(preference.matches);
    preference.onchange = () => setTheme(preference.matches);
    byId("theme").onclick = () => setTheme(document.documentElement.dataset.theme !== "dark");
    byId("help").onclick = () => byId("keys").showModal();
    onKeys(document.body, {
      "?": () => byId("keys").showModal(), w: () => this.widen(), Escape: () => this.select(null, null),
      ...Object.fromEntries(tabNames.map((tab, i) => [i + 1, () => { this.showTab(tab); byId(tab).focus(); }])),
    });
  }

  setUpDock() {
    const menu = byId("translation");
    menu.append(...this.program.translations.map((each) => html("option", {}, each.title)));
    menu.hidden = menu.length < 2;
    menu.onchange = () => {
      this.useTranslation(this.program.translations[menu.selectedIndex]);
      this.select(null, this.span);
    };
    for (const tab of tabNames) byId(`tab-${tab}`).onclick = () => this.showTab(tab);
    const nextTab = (by) => {
      this.showTab(tabNames.at((tabNames.indexOf(this.tab) + by) % tabNames.length));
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
      const exact = code.findIndex((line) => sameSpan(line.span, span));
      instruction = exact >= 0 ? exact : code.findIndex((line) => within(line.span, span));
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
    this.select(origin, around.find((span) => other.lines.some((line) => other.isLit(line, span))) ?? around[0] ?? null);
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
    for (const tab of tabNames) {
      byId(tab).hidden = tab !== this.tab;
      fill(byId(`tab-${tab}`), { "aria-selected": String(tab === this.tab), tabindex: tab === this.tab ? 0 : -1 }, []);
    }
    if (this.tab === "typing") byId("typing").replaceChildren(drawTyping(this));
    if (this.tab === "machine") this.drawStepper();
    if (this.tab !== "graph") return;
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
