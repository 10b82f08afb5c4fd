// One of the two listings. Only the rows in view exist, so its length costs nothing.

const rowHeight = 20;

class Pane {
  constructor(explorer, side) {
    Object.assign(this, { explorer, side, translation: null, all: [], folds: [], lines: [], cursor: -1 });
    this.menu = html("select", { "aria-label": `Stage on the ${side}`, onchange: () => this.choose(this.menu.value) });
    this.search = html("input", {
      type: "search", placeholder: "Search", tabindex: -1, "aria-label": `Search the listing on the ${side}`,
      oninput: () => this.find(0), onkeydown: (event) => this.searchKey(event),
    });
    this.count = html("span", { class: "faint", "aria-live": "polite" });
    this.note = html("p", { class: "note" });
    this.sheet = html("div", { class: "sheet", role: "presentation" });
    this.list = html("div", {
      class: "lines code", role: "listbox", tabindex: 0, "aria-label": `Listing on the ${side}`,
      onscroll: () => this.draw(), onclick: (event) => this.click(event),
      onmousemove: (event) => showTip(event, this.describe(event)), onmouseleave: () => showTip(null, null),
    }, this.sheet);
    this.element = html("section", { class: "pane", id: side },
      html("div", { class: "bar" }, this.menu, html("span", { class: "gap" }), this.count, this.search), this.note, this.list);
    new ResizeObserver(() => this.draw()).observe(this.list);

    const page = () => Math.floor(this.list.clientHeight / rowHeight) - 1;
    const sideways = (by) => (this.isSource ? this.nextExpression(by) : this.list.scrollBy(80 * by, 0));
    onKeys(this.list, {
      ArrowDown: () => this.pick(this.cursor + 1), ArrowUp: () => this.pick(this.cursor - 1),
      PageDown: () => this.pick(this.cursor + page()), PageUp: () => this.pick(this.cursor - page()),
      Home: () => this.pick(0), End: () => this.pick(Infinity),
      ArrowRight: () => sideways(1), ArrowLeft: () => sideways(-1),
      "/": () => this.search.select(), Enter: () => this.unfold(this.lines[this.cursor]?.fold),
      n: () => this.nextLit(1), p: () => this.nextLit(-1),
      "]": () => this.nextStage(1), "[": () => this.nextStage(-1),
    });
  }

  get isSource() {
    return this.translation === null;
  }

  // After the explorer has got another program.
  fillMenu() {
    const group = (each) => html("optgroup", { label: each.title },
      each.stages.map((stage) => html("option", { value: `${each.number} ${stage}` }, `${stageTitles[stage]} (${each.title})`)));
    this.menu.replaceChildren(html("option", { value: "source" }, "Source"), ...this.explorer.program.translations.map(group));
  }

  // `choice` is "source", or a translation's number and a stage.
  show(choice) {
    const [number, stage] = choice.split(" ");
    this.menu.value = choice;
    this.translation = stage ? this.explorer.program.translations[number] : null;
    this.all = stage ? this.translation.listing(stage) : this.explorer.program.source;
    this.folds = stage ? this.translation.folds(stage) : [];
    this.cursor = -1;
    this.note.hidden = !this.translation?.note;
    this.note.textContent = `This translation is not all here: ${this.translation?.note}`;
    this.layOut();
  }

  // A fold's lines give way to one that stands for them, or to none.
  layOut() {
    const parts = [];
    let next = 0;
    for (const fold of this.folds) {
      parts.push(this.all.slice(next, fold.first), fold.summary ? [{ number: "", text: fold.summary, span: [0, 0], instruction: -1, fold }] : []);
      next = fold.first + fold.count;
    }
    this.lines = [...parts, this.all.slice(next)].flat();
    this.sheet.style.height = `${this.lines.length * rowHeight + 8}px`;
    this.sheet.style.width = `${this.lines.reduce((most, line) => Math.max(most, line.text.length), 0) + 9}ch`;
  }

  // The declarations that only support code needs come back with the first of it.
  unfold(fold) {
    if (fold === undefined) return;
    this.folds = this.folds.filter((other) => other !== fold && other.summary);
    this.layOut();
    this.draw();
  }

  // The row of a line of the whole listing, which is unfolded if need be.
  rowOf(index) {
    this.unfold(this.folds.find(({ first, count }) => first <= index && index < first + count));
    return this.lines.indexOf(this.all[index]);
  }

  matches(line) {
    return this.search.value !== "" && line.fold === undefined && line.text.toLowerCase().includes(this.search.value.toLowerCase());
  }

  // Goes to the match at the cursor (0), or the next (1) or previous (-1) one. Folded lines are searched too.
  find(by) {
    const found = this.all.flatMap((line, i) => (this.matches(line) ? [i] : []));
    const here = this.all.indexOf(this.lines[this.cursor]);
    const index = by < 0 ? found.findLast((i) => i < here) ?? found.at(-1) : found.find((i) => i >= here + by) ?? found[0];
    if (index !== undefined) this.reveal((this.cursor = this.rowOf(index)), 3);
    this.update(false);
    if (this.search.value !== "") this.count.textContent = found.length === 0 ? "no match" : `${found.indexOf(index) + 1} of ${found.length}`;
  }

  searchKey(event) {
    if (event.key === "Enter") this.find(event.shiftKey ? -1 : 1);
    if (event.key === "Escape") this.list.focus();
  }

  describe(event) {
    const piece = event.target.closest(".piece");
    if (piece !== null) return this.explorer.describeOffset(Number(piece.dataset.offset));
    const instruction = this.lines[event.target.closest(".row")?.dataset.row]?.instruction ?? -1;
    return instruction < 0 ? null : this.translation.describe(instruction);
  }

  choose(choice) {
    this.show(choice);
    this.list.scrollTo(0, 0);
    this.explorer.stageChosen(this);
  }

  nextStage(by) {
    this.choose(this.menu.options[clamp(this.menu.selectedIndex + by, 0, this.menu.length - 1)].value);
  }

  isLit(line, span = this.explorer.span) {
    if (span === null) return false;
    return this.isSource ? line.span[0] < span[1] && span[0] <= line.span[1] : within(line.span, span);
  }

  isCurrent(line) {
    const { translation, instruction } = this.explorer;
    return this.translation === translation && instruction !== null && line.instruction === instruction;
  }

  // After a change of selection. A pane that did not cause it scrolls to what is lit.
  update(follow) {
    const current = follow ? this.all.findIndex((line) => this.isCurrent(line)) : -1;
    const row = current >= 0 ? this.rowOf(current) : null;
    const lit = this.lines.flatMap((line, i) => (this.isLit(line) ? [i] : []));
    const size = `${this.lines.length} line${this.lines.length === 1 ? "" : "s"}`;
    this.count.textContent = this.explorer.span === null || this.isSource ? size : `${lit.length} lit, of ${size}`;
    if (follow) {
      this.cursor = row ?? lit[0] ?? this.cursor;
      this.reveal(this.cursor, 3);
    }
    this.draw();
  }

  reveal(row, margin) {
    const { scrollTop, clientHeight } = this.list;
    if (row < 0 || (row * rowHeight >= scrollTop && (row + 1) * rowHeight <= scrollTop + clientHeight)) return;
    const below = margin === 0 && row * rowHeight > scrollTop;
    this.list.scrollTop = below ? (row + 1) * rowHeight - clientHeight : (row - margin) * rowHeight;
  }

  draw() {
    const first = Math.max(0, Math.floor(this.list.scrollTop / rowHeight) - 5);
    const shown = this.lines.slice(first, first + Math.ceil(this.list.clientHeight / rowHeight) + 10);
    this.sheet.replaceChildren(...shown.map((line, i) => this.row(line, first + i)));
    this.list.setAttribute("aria-activedescendant", `${this.side}-${this.cursor}`);
  }

  row(line, i) {
    const lit = !this.isSource && this.isLit(line);
    const failed = line.instruction >= 0 && this.explorer.failsAt(line.span);
    const kinds = { row: true, lit, exact: lit && sameSpan(line.span, this.explorer.span), current: this.isCurrent(line), cursor: i === this.cursor, failed };
    Object.assign(kinds, { fold: line.fold !== undefined, found: this.matches(line) });
    const row = html("div", {
      class: classes(kinds), role: "option", id: `${this.side}-${i}`, "aria-selected": String(i === this.cursor),
      "data-row": i, "data-number": line.number || "",
    }, this.isSource ? line.pieces.map((piece) => this.piece(piece)) : coloured(line.text));
    row.style.top = `${i * rowHeight + 4}px`;
    return row;
  }

  piece({ offset, text, commented }) {
    const covers = (span) => span !== null && span[0] <= offset && offset < span[1];
    const failed = this.explorer.program.errors.some((error) => covers(error.span));
    return html("span", { class: classes({ piece: true, lit: covers(this.explorer.span), failed }), "data-offset": offset },
      commented > 0 ? html("span", { class: "comment" }, text.slice(0, commented)) : null, coloured(text.slice(commented)));
  }

  click(event) {
    const row = event.target.closest(".row");
    const piece = event.target.closest(".piece");
    // A drag is for copying text, and redrawing would lose it.
    if (row === null || !getSelection().isCollapsed) return;
    if (this.lines[row.dataset.row].fold) return this.unfold(this.lines[row.dataset.row].fold);
    if (piece === null) return this.pick(Number(row.dataset.row));
    this.cursor = Number(row.dataset.row);
    this.explorer.selectOffset(this, Number(piece.dataset.offset));
  }

  pick(row) {
    this.cursor = clamp(row, 0, this.lines.length - 1);
    this.reveal(this.cursor, 0);
    const line = this.lines[this.cursor];
    if (line.instruction >= 0) this.explorer.onInstruction();
    if (!this.isSource) return this.explorer.select(this, line.span[0] === 0 ? null : line.span, line.instruction);
    const starting = this.explorer.program.spans.filter((span) => span[0] >= line.span[0] && span[0] < line.span[1]);
    const contained = starting.filter((span) => within(span, line.span)).sort((a, b) => spanSize(b) - spanSize(a));
    this.explorer.select(this, contained[0] ?? starting[0] ?? null);
  }

  nextLit(by) {
    for (let i = this.cursor + by; i >= 0 && i < this.lines.length; i += by) {
      if (!this.isLit(this.lines[i])) continue;
      this.cursor = i;
      this.reveal(i, 3);
      return this.explorer.select(this, this.explorer.span, this.lines[i].instruction);
    }
  }

  nextExpression(by) {
    const { spans } = this.explorer.program;
    const at = spans.findIndex((span) => this.explorer.span !== null && sameSpan(span, this.explorer.span));
    this.explorer.select(null, spans[clamp(at + by, 0, spans.length - 1)] ?? null);
  }
}
