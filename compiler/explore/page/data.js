// The data that page_data.cpp writes, in the shapes that the views want.

// A span is [begin, end], in bytes of the source.
const within = (inner, outer) => inner[0] !== 0 && inner[0] >= outer[0] && inner[1] <= outer[1];
const sameSpan = (a, b) => a[0] === b[0] && a[1] === b[1];
const spanSize = (span) => span[1] - span[0];

const stageTitles = {
  f: "System F", cam: "Abstract machine", k: "λK: continuations", c: "λC: closures", h: "λH: hoisted", a: "λA: allocation", tal: "TAL", asm: "x86-64",
};

// One way down from the source. Its data is parsed only when something first asks for it.
// Instructions are known by their numbers, which run through the whole TAL program.
class Translation {
  #json;
  #listings = {};
  #instructions;

  constructor({ title, stages, note }, number, dataOf) {
    Object.assign(this, { title, stages, note, number, dataOf });
  }

  get json() {
    return (this.#json ??= this.dataOf(this.number));
  }

  // An entry of the pool is a text, or a list of other entries.
  unpool(id) {
    const entry = this.json.pool[id];
    return typeof entry === "string" ? entry : entry.map((inner) => this.unpool(inner));
  }

  // The runs of support code in a listing: [{first, count, summary}].
  folds(stage) {
    return (this.json.folds?.[stage] ?? []).map(([first, count, summary]) => ({ first, count, summary }));
  }

  // [{number, text, span, instruction}], where the instruction is -1 if the line has none.
  listing(stage) {
    const numbers = this.json.listings[stage] ?? [];
    return (this.#listings[stage] ??= Array.from({ length: numbers.length / 4 }, (_, i) => ({
      number: i + 1,
      text: this.json.pool[numbers[4 * i]],
      span: [numbers[4 * i + 1], numbers[4 * i + 2]],
      instruction: numbers[4 * i + 3],
    })));
  }

  // The TAL listing's lines, by instruction.
  get instructions() {
    return (this.#instructions ??= this.listing("tal").filter((line) => line.instruction >= 0));
  }

  blockOf(instruction) {
    return this.json.starts.findLastIndex((start) => start <= instruction);
  }

  // What the checker made of an instruction, or null if it stopped before it.
  step(instruction) {
    const number = this.blockOf(instruction);
    const block = this.json.blocks[number];
    const index = instruction - this.json.starts[number];
    if (block?.steps[index] === undefined) return null;
    const [rule, before, premises, after] = this.unpool(block.steps[index]);
    const context = ([count, registers, facts]) =>
      count === undefined ? null : { variables: block.variables.slice(0, Number(count)), registers, facts };
    const judgments = (list) => list.map(([by, text, fails]) => ({ rule: by, text, holds: !fails }));
    const last = index === block.steps.length - 1;
    return {
      block, rule, before: context(before), after: context(after), premises: judgments(premises),
      ofBlock: last ? judgments(this.unpool(block.premises)) : [],
      failed: last && !block.holds,
    };
  }

  // The register file before an instruction, a register to a line.
  describe(instruction) {
    const before = this.step(instruction)?.before;
    if (!before) return null;
    return [...before.registers.map(([name, type]) => `${name}: ${type}`), ...before.facts].join("\n") || "No register has a type.";
  }

  // The `type NAME = …` lines that some text mentions, directly or not.
  definitionsFor(text) {
    this.definitions ??= new Map(this.listing("tal").flatMap((line) => {
      const match = line.text.match(/^type (\S+) = (.*)/);
      return match ? [[match[1], match[2]]] : [];
    }));
    const namesIn = (source) => (source.match(/[\p{L}_][\p{L}\d_']*/gu) ?? []).filter((name) => this.definitions.has(name));
    const names = new Set(namesIn(text));
    for (const name of names) if (names.size < 12) namesIn(this.definitions.get(name)).forEach((more) => names.add(more));
    return [...names].map((name) => [name, this.definitions.get(name)]);
  }

  // The control-flow graph: [{title, block, first, count, edges: [{to, kind}]}].
  get nodes() {
    const kinds = ["next", "branch", "handler", "call", "address"];
    return (this.graph ??= this.json.nodes.map(([title, block, first, count, edges]) => ({
      title, block, count, first: this.json.starts[block] + first,
      edges: edges.map(([to, kind]) => ({ to, kind: kinds[kind] })),
    })));
  }

  // The abstract machine after so many steps. A word's target is the address that it points to, or "".
  state(time) {
    const [block, index, depth, ...pooled] = this.json.states[time];
    const [callers, variables, registers, heap] = pooled.map((id) => this.unpool(id));
    const word = ([name, text, target]) => ({ name, text, target });
    return {
      block, depth, callers, variables,
      instruction: this.json.starts[block] + index,
      end: this.json.starts[block + 1] ?? this.instructions.length,
      registers: registers.map(word),
      heap: heap.map(([address, label, words]) => ({ address, label, words: words.map(word) })),
    };
  }

  printedBy(time) {
    return this.json.states.slice(0, time + 1).map((state) => this.unpool(state.at(-1))).join("");
  }
}

const noProgram = { name: "", signature: "", opening: 0, spans: [], source: [], errors: [], warnings: [], terms: [], types: [], translations: [] };

// The source's lines are [{number, span, pieces: [{offset, text, commented}]}]. No span starts or ends inside a
// piece, and `commented` is how much of it continues a (* comment *) from an earlier one.
// `dataOf` gives a translation's data, by its number.
function readProgram(json, dataOf) {
  let inComment = false;
  const piece = ([offset, text]) => {
    const commented = inComment ? (text + "*)").indexOf("*)") + 2 : 0;
    const marks = text.replace(/"(?:[^"\\]|\\.)*"|\/\/.*/g, "").match(/\(\*|\*\)/g);
    if (marks) inComment = marks.at(-1) === "(*" && json.name.toLowerCase().endsWith(".ml");
    return { offset, text, commented };
  };
  return {
    ...json,
    translations: json.translations.map((each, number) => new Translation(each, number, dataOf)),
    source: json.source.map(([number, begin, end, pieces]) => ({
      number, span: [begin, end], instruction: -1,
      text: pieces.map(([, text]) => text).join(""),
      pieces: pieces.map(piece),
    })),
  };
}
