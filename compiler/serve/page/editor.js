// The editor, which takes the place of the explorer's left listing.

const languages = {
  sf: { title: "System F", mode: "talc", sample: "let twice = Fun a. fun (f: a -> a). fun (x: a). f (f x) in\ntwice [int] (fun (n: int). n * n) 3\n" },
  ml: { title: "OCaml", mode: "text/x-ocaml", sample: "let rec fact n = if n = 0 then 1 else n * fact (n - 1)\nlet () = print_int (fact 6)\n" },
  rkt: { title: "Racket", mode: "scheme", sample: "(define (double [x : Integer]) : Integer (+ x x))\n(double 21)\n" },
  lam: { title: "λ-calculus", mode: "talc", sample: "let two = \\f. \\x. f (f x) in\ntwo two (\\n. n + 1) 0\n" },
  tal: { title: "TAL", mode: "talc", sample: "main: code[]{}.\n    malloc r2[int]\n    mov r1, 42\n    st r2[0], r1\n    ld r1, r2[0]\n    halt[int]\n" },
};

// The listings' colouring serves the languages that CodeMirror does not know.
CodeMirror.defineMode("talc", () => ({
  token(stream) {
    const sticky = new RegExp(tokens.source.replace("| ; .*", ""), "uy");
    sticky.lastIndex = stream.pos;
    const match = sticky.exec(stream.string);
    if (match === null) return (stream.eatWhile(/[\p{L}\d_']/u) || stream.next()) && null;
    stream.pos += match[0].length;
    return Object.keys(match.groups).find((name) => match.groups[name] !== undefined);
  },
}));

const utf8Length = (text) => new TextEncoder().encode(text).length;

class Editor {
  translation = null;
  lines = [];
  #marks = { problems: [], lit: [] };
  #edited = false;

  // `bar` holds the controls above the text.
  constructor(explorer, bar, onChange) {
    this.explorer = explorer;
    const holder = html("div", { class: "editor" });
    this.element = html("section", { class: "pane", id: "left" }, bar, holder);
    this.view = CodeMirror(holder, {
      lineNumbers: true, lineWrapping: true, matchBrackets: true, indentUnit: 2, screenReaderLabel: "Program",
      // Tab is left to move the focus, so that the page can be used from the keyboard.
      extraKeys: { Tab: false, "Shift-Tab": false },
    });
    new ResizeObserver(() => this.view.refresh()).observe(holder);
    this.view.on("change", (_, change) => {
      this.#edited = change.origin !== "setValue";
      if (this.#edited) onChange();
    });
    this.view.on("cursorActivity", () => {
      if (!this.#edited && this.isCurrent) this.selectAtCursor();
      this.#edited = false;
    });
    holder.onmousemove = (event) => showTip(event, this.describe(event));
    holder.onmouseleave = holder.onkeydown = () => showTip(null, null);
  }

  get text() {
    return this.view.getValue();
  }

  // Whether the explorer's spans are those of this text.
  get isCurrent() {
    return this.analysed === this.text;
  }

  open(language, text) {
    this.analysed = null;
    this.view.setOption("mode", languages[language].mode);
    this.view.setValue(text);
    this.view.clearHistory();
  }

  // The compiler counts bytes from 1, and the editor UTF-16 units from 0.
  offsetOf(position) {
    return 1 + utf8Length(this.text.slice(0, this.view.indexFromPos(position)));
  }

  positionOf(offset) {
    const before = new TextEncoder().encode(this.text).subarray(0, Math.max(0, offset - 1));
    return this.view.posFromIndex(new TextDecoder("utf-8", { ignoreBOM: true }).decode(before).length);
  }

  // An empty span marks the character before it.
  mark(kind, spans) {
    for (const old of this.#marks[kind]) old.clear();
    this.#marks[kind] = spans.filter(({ span }) => span[0] !== 0).map(({ span, className }) => {
      const [from, to] = span.map((offset) => this.positionOf(offset));
      return this.view.markText(span[0] < span[1] ? from : { line: from.line, ch: Math.max(0, from.ch - 1) }, to, { className });
    });
  }

  // `text` is what the explorer's program was made from.
  showProblems(text) {
    this.analysed = text;
    if (!this.isCurrent) return;
    const { errors, warnings } = this.explorer.program;
    const marked = (list, className) => list.slice(0, 100).map(({ span }) => ({ span, className }));
    this.mark("problems", [...marked(errors, "underlined failed"), ...marked(warnings, "underlined warned")]);
  }

  update(follow) {
    const { span } = this.explorer;
    const shown = span !== null && this.isCurrent && span[0] <= utf8Length(this.text) && !this.explorer.failsAt(span);
    this.mark("lit", shown ? [{ span, className: "chosen" }] : []);
    if (shown && follow && !this.view.hasFocus()) this.view.scrollIntoView(this.positionOf(span[0]), 40);
  }

  selectAtCursor() {
    const [begin, end] = ["from", "to"].map((side) => this.offsetOf(this.view.getCursor(side)));
    const around = this.explorer.spansAround([begin, end]);
    if (this.explorer.tab === "typing" && this.explorer.program.terms.length > 0) this.explorer.tab = "term";
    this.explorer.select(this, around[0] ?? null);
  }

  describe(event) {
    if (!this.isCurrent || !event.target.closest(".CodeMirror-line > span")) return null;
    const position = this.view.coordsChar({ left: event.clientX, top: event.clientY }, "window");
    const past = this.view.charCoords(position, "window").left > event.clientX;
    return this.explorer.describeOffset(this.offsetOf({ line: position.line, ch: Math.max(0, position.ch - (past ? 1 : 0)) }));
  }
}
