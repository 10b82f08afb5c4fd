// Exercises: predict the rule that fails, and then repair the program. The server marks both.

class Exercises {
  all = [];
  current = null;
  element = html("section", { id: "exercise", "aria-label": "Exercise", hidden: "" });
  #dialog = html("dialog", { id: "exercises", "aria-label": "Exercises" });

  constructor(playground) {
    this.playground = playground;
    document.body.append(this.#dialog);
  }

  // By name: {rule, guess} once it is predicted, and `passed` once it is repaired.
  get progress() {
    return (this.known ??= kept.get("progress") ?? {});
  }

  note(details) {
    this.progress[this.current.name] = { ...this.progress[this.current.name], ...details };
    kept.set("progress", this.progress);
  }

  // Until the guess is in, the page must not give the error away.
  get predicting() {
    return this.current !== null && this.progress[this.current.name] === undefined;
  }

  async load() {
    this.all = (await ask({ action: "exercises" })).exercises;
  }

  async choose() {
    await this.load();
    const entry = (exercise) => html("li", {}, html("button", {
      class: classes({ passed: this.progress[exercise.name]?.passed }), onclick: () => { this.#dialog.close(); this.start(exercise); },
    }, exercise.title || exercise.name));
    const group = (language) => {
      const own = this.all.filter((exercise) => exercise.language === language);
      return own.length === 0 ? [] : [html("h2", {}, languages[language].title), html("ol", {}, own.map(entry))];
    };
    this.#dialog.replaceChildren(...Object.keys(languages).flatMap(group), html("form", { method: "dialog" }, html("button", {}, "Close")));
    this.#dialog.showModal();
  }

  start({ name, language, text, input }, afresh = false) {
    const draft = afresh ? null : kept.get(`exercise ${name}`);
    this.playground.go({ language, text: draft?.text ?? text, input, exercise: name });
  }

  async enter(name) {
    if (name && !this.all.some((exercise) => exercise.name === name)) await this.load();
    this.current = this.all.find((exercise) => exercise.name === name) ?? null;
    this.draw();
  }

  draw(message = null, answer = null) {
    this.element.hidden = this.current === null;
    document.body.classList.toggle("predicting", this.predicting);
    this.playground.editor.view.setOption("readOnly", this.predicting);
    if (this.current === null) return;
    const leave = this.playground.button("leave", "Leave", () => this.playground.go({ ...this.playground.work, exercise: "" }));
    this.element.replaceChildren(
      html("div", { class: "bar" }, html("b", {}, this.current.title), html("span", { class: "gap" }), this.predicting ? this.question() : this.tools(), leave),
      ...[message ?? this.verdictOnGuess(), answer].filter((part) => part !== null));
  }

  question() {
    const menu = html("select", { id: "guess" }, this.current.rules.map((rule) => html("option", {}, rule)), html("option", { value: "" }, "none"));
    return [html("label", { for: "guess" }, "Which rule fails?"), menu, this.playground.button("predict", "Predict", () => this.predict(menu.value), true)];
  }

  tools() {
    const { playground, current } = this;
    const next = this.all[this.all.indexOf(current) + 1];
    return [
      playground.button("mark", "Mark my repair", () => this.mark(), true),
      playground.button("restart", "Start again", () => this.start(current, true)),
      ...(current.answered ? [playground.button("reveal", "Show an answer", () => this.reveal())] : []),
      ...(next ? [playground.button("next", "Next", () => this.start(next))] : []),
    ];
  }

  say(text, good) {
    return html("p", { id: "marking", class: good ? "passed" : "failed", role: "status" }, text);
  }

  verdictOnGuess() {
    if (this.predicting) return null;
    const { rule, guess } = this.progress[this.current.name];
    const truth = rule ? `${rule} fails` : "no rule fails";
    return this.say(`${rule === guess ? "Right" : "No"}: ${truth}. Now repair the program, so that it prints what its comment expects.`, rule === guess);
  }

  async predict(guess) {
    const { rule } = await ask({ action: "predict", name: this.current.name, rule: guess });
    this.note({ rule, guess });
    this.draw();
    await this.playground.analyse();
  }

  async mark() {
    const ran = await ask({ action: "mark", name: this.current.name, text: this.playground.editor.text });
    if (ran.passed) this.note({ passed: true });
    const printed = JSON.stringify(shorten(ran.out?.trimEnd() ?? "", 80));
    const why = ran.refusal ? "the checker still refuses it." : ran.status !== 0 ? `it stops with status ${ran.status}. ${ran.err}`
      : `it is well typed, but prints ${printed} and not ${JSON.stringify(ran.expected.trimEnd())}.`;
    this.draw(this.say(ran.passed ? `Solved: it is well typed, and prints ${printed}.` : `Not yet: ${why}`, ran.passed));
  }

  async reveal() {
    const { text } = await ask({ action: "answer", name: this.current.name });
    this.draw(null, html("pre", { id: "answer" }, text.split("\n").flatMap((line) => [...coloured(line), "\n"])));
  }
}
