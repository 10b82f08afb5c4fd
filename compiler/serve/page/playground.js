// The playground: the explorer, with an editor whose every change is sent to the compiler.

const modeTitles = { "": "automatic", optimised: "optimised", "-O0": "-O0", "--paper": "--paper" };

// A program that takes longer than this, in milliseconds, gets its errors first and its stages afterwards.
const slowAnalysis = 120;

class Playground {
  #busy = false;
  #again = false;
  #slow = false;
  #recorded = false;
  #keeping;

  constructor() {
    const menu = (id, label, titles, onchange) =>
      html("select", { id, "aria-label": label, onchange }, Object.entries(titles).map(([value, title]) => html("option", { value }, title)));
    const titles = Object.fromEntries(Object.entries(languages).map(([name, { title }]) => [name, `${title} (.${name})`]));
    this.languageMenu = menu("language", "Language", titles, () => this.changeLanguage());
    this.modeMenu = menu("mode", "Translation", modeTitles, () => this.changed());
    this.editTal = this.button("edit-tal", "Edit the TAL", () => this.openTal());
    const bar = html("div", { class: "bar" }, this.languageMenu, this.modeMenu, html("span", { class: "gap" }), this.editTal, this.button("start", "Run", () => this.run(), true));

    this.explorer = new Explorer((explorer) => (this.editor = new Editor(explorer, bar, () => this.changed())));
    this.runner = new RunPanel(this);
    this.object = new ObjectPanel(this);
    this.exercises = new Exercises(this);
    this.setUpPage();
    addEventListener("popstate", () => this.guarded(() => this.open(workInAddress() ?? {})));
    addEventListener("pagehide", () => this.keep());
    addEventListener("keydown", (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && this.run());
    this.guarded(() => this.open(workInAddress() ?? kept.get("work") ?? {}));
  }

  setUpPage() {
    const { explorer } = this;
    document.body.classList.add("live");
    this.trouble = html("p", { id: "trouble", role: "alert", hidden: "" });
    this.problems = html("section", { class: "pane", id: "problems", role: "status", hidden: "" });
    byId("panes").before(this.trouble, this.exercises.element);
    byId("panes").append(this.problems);
    byId("help").before(this.button("choose", "Exercises", () => this.exercises.choose()), this.button("save", "Save page", () => this.save("page", "program.html")));
    byId("translation").before(this.button("latex", "LaTeX", () => this.save("latex", "derivation.tex")));
    explorer.addTab("run", "Run", () => {}, this.runner.element);
    explorer.addTab("object", "Object", () => this.object.draw(), this.object.element);
    explorer.onTab = (tab) => tab === "machine" && !this.#recorded && this.analyse();
    explorer.onInstruction = () => explorer.tab === "term" && (explorer.tab = "typing");
    explorer.tab = "term";
  }

  button(id, text, action, main = false) {
    return html("button", { id, class: classes({ main }), onclick: () => this.guarded(action) }, text);
  }

  async guarded(action) {
    try {
      await action();
    } catch (error) {
      Object.assign(this.trouble, { hidden: false, textContent: error.message });
    }
  }

  get work() {
    return { language: this.language, mode: this.modeMenu.value, text: this.editor.text, input: this.runner.input.value, exercise: this.exercises.current?.name ?? "" };
  }

  // What is run or edited is the translation on show.
  request(action) {
    const { language, mode, text, input } = this.work;
    const shown = this.explorer.translation?.title;
    return { action, language, text, input, mode: mode || (action === "explore" || action === "page" ? "" : shown ?? "") };
  }

  // A link may hold anything.
  async open({ language, mode, text, input, exercise }) {
    clearTimeout(this.#keeping);
    await this.exercises.enter(exercise);
    const task = this.exercises.current;
    this.language = this.languageMenu.value = task?.language ?? (Object.hasOwn(languages, language) ? language : "sf");
    this.modeMenu.value = Object.hasOwn(modeTitles, mode) ? mode : "";
    this.modeMenu.hidden = this.editTal.hidden = this.language === "tal";
    this.runner.input.value = input ?? task?.input ?? "";
    this.editor.open(this.language, this.exercises.predicting ? task.text : text ?? task?.text ?? languages[this.language].sample);
    if (["term", "typing"].includes(this.explorer.tab)) this.explorer.tab = this.language === "tal" ? "typing" : "term";
    this.runner.clear();
    this.object.patches.clear();
    this.keep();
    await this.analyse();
  }

  // As open, and the browser's Back button undoes it.
  go(work) {
    this.keep();
    history.pushState(null, "", addressOf(work));
    return this.guarded(() => this.open(work));
  }

  changeLanguage() {
    const language = this.languageMenu.value;
    return this.go(kept.get(`draft ${language}`) ?? { language, text: languages[language].sample });
  }

  keep() {
    if (this.language === undefined) return;
    const { work } = this;
    history.replaceState(null, "", addressOf(work));
    for (const key of ["work", work.exercise ? `exercise ${work.exercise}` : `draft ${work.language}`]) kept.set(key, work);
  }

  keepSoon() {
    clearTimeout(this.#keeping);
    this.#keeping = setTimeout(() => this.keep(), 300);
  }

  changed() {
    this.object.patches.clear();
    this.keepSoon();
    this.analyse();
  }

  // One analysis is under way at a time. Changes made meanwhile are all seen by the next.
  async analyse() {
    this.#again = true;
    if (this.#busy) return;
    this.#busy = true;
    document.body.ariaBusy = true;
    while (this.#again) {
      this.#again = false;
      if (!this.exercises.predicting) await this.guarded(() => this.analyseOnce());
    }
    this.#busy = false;
    document.body.ariaBusy = false;
  }

  async analyseOnce() {
    const request = { ...this.request("explore"), machine: this.explorer.tab === "machine" };
    if (this.#slow && request.language !== "tal") {
      const verdict = await ask({ ...request, quick: true });
      if (verdict.program?.errors.length !== 0) return this.show(verdict, request);
      this.editor.mark("problems", []);
      if (this.#again) return undefined;
    }
    const started = performance.now();
    const answer = await ask(request);
    if (answer.translations?.length > 0) this.#slow = performance.now() - started > slowAnalysis;
    return this.show(answer, request);
  }

  // Only an empty text, or a bug in the compiler, gives a bare refusal.
  show({ program, translations, refusal }, request) {
    if (this.exercises.predicting) return;
    const { explorer } = this;
    this.trouble.hidden = true;
    this.#recorded = request.machine;
    const blank = request.text.trim() === "";
    const error = { message: "", rule: "", line: 0, span: [0, 0], report: blank ? "Write a program on the left." : refusal };
    explorer.load(readProgram(program ?? { ...noProgram, errors: [error] }, (number) => translations[number]), request.text === this.editor.analysed);
    this.editor.showProblems(request.text);
    const { errors } = explorer.program;
    this.problems.replaceChildren(...errors.slice(0, 20).map(({ report }) => reportView(report)));
    this.problems.hidden = errors.length === 0;
    explorer.panes[1].element.hidden = errors.length > 0;
    this.modeMenu.options[0].textContent = `${modeTitles[""]}${request.mode === "" && explorer.translation ? `: ${explorer.translation.title}` : ""}`;
  }

  run() {
    this.explorer.showTab("run");
    return this.runner.run();
  }

  async textFor(action) {
    const { text, refusal } = await ask(this.request(action));
    if (!text) throw new Error(refusal?.split("\n")[0] ?? "The program has to be readable first.");
    return text;
  }

  async save(action, name) {
    download(name, await this.textFor(action));
  }

  async openTal() {
    await this.go({ language: "tal", text: await this.textFor("tal"), input: this.work.input });
  }
}
