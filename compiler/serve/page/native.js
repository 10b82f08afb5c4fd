// The two tabs that only a server can fill: a native run, and the object's bytes.

class RunPanel {
  constructor(playground) {
    this.playground = playground;
    this.input = html("textarea", { id: "input", class: "code", spellcheck: "false", oninput: () => playground.keepSoon() });
    this.result = html("div", { id: "result", role: "status" });
    this.element = html("div", { class: "halves" },
      html("section", {}, html("h2", {}, html("label", { for: "input" }, "Standard input")), this.input),
      html("section", {}, html("h2", {}, "Output"), this.result));
    this.clear();
  }

  clear() {
    this.result.replaceChildren(html("p", { class: "faint" }, "Run compiles the program, checks its machine code, and runs that."));
  }

  async run() {
    const { playground } = this;
    const patches = [...playground.object.patches];
    this.result.replaceChildren(html("p", { class: "faint" }, "Running…"));
    try {
      this.show(await ask({ ...playground.request("run"), patches }), patches.length > 0);
    } catch (error) {
      this.result.replaceChildren(html("pre", { class: "failed" }, error.message));
    }
  }

  show({ status, out = "", err = "", refusal = "" }, patched = false) {
    const ending = refusal ? "The program is rejected, so nothing ran." : `Exit status ${status}${patched ? ", with your changes to the object" : ""}.`;
    this.result.replaceChildren(
      html("pre", { id: "output" }, out), html("pre", { class: "failed" }, err + refusal), html("p", { class: "faint" }, ending));
  }
}

const hex = (value, digits) => value.toString(16).padStart(digits, "0");

class ObjectPanel {
  patches = new Map();  // from an offset in the code to its new byte
  element = html("div", { class: "halves even" });
  #drawn = null;

  constructor(playground) {
    this.playground = playground;
  }

  async draw() {
    const request = { ...this.playground.request("object"), patches: [...this.patches] };
    const key = JSON.stringify(request);
    if (key === this.#drawn) return;
    this.#drawn = key;
    const answer = await ask(request).catch((error) => ({ refusal: error.message }));
    if (key !== this.#drawn) return;
    if (answer.refusal) return this.element.replaceChildren(nothingToShow("There is no object until the program is accepted."));
    const scrolled = byId("bytes")?.scrollTop ?? 0;
    this.element.replaceChildren(html("section", { id: "bytes", class: "code" }, answer.rows.map((row) => this.row(row))), this.verdict(answer));
    byId("bytes").scrollTop = scrolled;
  }

  row({ label, offset, bytes, text }) {
    if (label !== undefined) return html("div", { class: "label" }, `${label}:`);
    const button = (value, i) => html("button", {
      class: classes({ byte: true, changed: this.patches.has(offset + i) }), "aria-label": `Byte ${offset + i} is ${hex(value, 2)}`,
      onclick: (event) => this.edit(event.target, offset + i),
    }, hex(value, 2));
    return html("div", { class: "instruction" }, html("span", { class: "faint" }, hex(offset, 4)), html("span", {}, bytes.map(button)), html("span", {}, coloured(text)));
  }

  edit(button, offset) {
    const field = html("input", { class: "byte", maxlength: 2, value: button.textContent, "aria-label": "New byte, in hexadecimal" });
    const finish = (wanted) => {
      field.onblur = null;
      if (wanted && /^[\da-f]{1,2}$/i.test(field.value) && field.value !== button.textContent) this.patches.set(offset, parseInt(field.value, 16));
      field.replaceWith(button);
      this.draw();
    };
    field.addEventListener("keydown", (event) => ["Enter", "Escape"].includes(event.key) && finish(event.key === "Enter"));
    field.onblur = () => finish(true);
    button.replaceWith(field);
    field.select();
    field.focus();
  }

  verdict({ report, size }) {
    const undo = html("button", { onclick: () => { this.patches.clear(); this.draw(); } }, "Undo the changes");
    const accepted = this.patches.size === 0
      ? `The checker accepts these ${size} bytes of code. Choose one, and type another in its place.`
      : "The checker still accepts it. The program may now do something else, but nothing unsafe.";
    return html("section", { id: "object-verdict", role: "status" },
      html("p", { class: classes({ ending: true, failed: report }) }, report ? "The checker refuses this object." : accepted),
      this.patches.size > 0 ? undo : null, report ? reportView(report) : null);
  }
}
