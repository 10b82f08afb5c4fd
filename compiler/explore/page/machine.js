// One state of the abstract machine: the instructions to come, and a drawing of the registers and the heap.

const wordHeight = 22;
const wordText = (word) => shorten(word.text, 34);

// A stack of words under a title. The registers are one too, with a name beside each word.
function recordBox(title, words, earlier) {
  const indent = Math.max(0, ...words.map((word) => word.name.length && word.name.length * characterWidth + 10));
  const widest = Math.max(3, title.length, ...words.map((word) => wordText(word).length + (word.target ? 2 : 0)));
  const changed = (word, i) => earlier !== null && (word.name ? earlier.find((old) => old.name === word.name) : earlier[i])?.text !== word.text;
  return {
    title, indent, words: words.map((word, i) => ({ ...word, changed: changed(word, i) })),
    width: indent + widest * characterWidth + 14, height: wordHeight * (Math.max(words.length, 0.4) + 1),
  };
}

// Each object stands one column to the right of the first thing that points to it.
function placeHeap(registers, cells) {
  const size = { width: 0, height: 0 };
  let column = [registers];
  while (column.length > 0) {
    let y = 0;
    const next = [];
    for (const box of column) {
      Object.assign(box, { x: size.width, y: Math.max(y, box.wish ?? 0) });
      y = box.y + box.height + 6;
      box.words.forEach((word, i) => {
        const target = cells.get(word.target);
        if (target === undefined || target.wish !== undefined) return;
        target.wish = Math.max(0, box.y + (i - 1) * wordHeight);
        next.push(target);
      });
    }
    size.width += Math.max(...column.map((box) => box.width)) + columnGap;
    size.height = Math.max(size.height, y + 20);
    column = next;
  }
  return size;
}

function drawRecord(box) {
  const width = box.width - box.indent;
  const word = (each, i) =>
    svg("g", { class: classes({ word: true, changed: each.changed }), transform: `translate(${box.indent} ${wordHeight * (i + 1)})` },
      svg("text", { class: "register", x: -8, y: 15, "text-anchor": "end" }, each.name),
      svg("rect", { width, height: wordHeight }),
      svg("text", { class: classes({ faint: each.text.startsWith("?") }), x: 7, y: 15 }, wordText(each)));
  return svg("g", { class: "record", transform: `translate(${box.x + 0.5} ${box.y + 0.5})` },
    svg("text", { class: "label", x: box.indent, y: 16 }, box.title),
    box.words.length === 0 ? svg("rect", { x: box.indent, y: wordHeight, width, height: wordHeight * 0.4 }) : box.words.map(word));
}

function drawPointers(box, cells) {
  return box.words.flatMap((word, i) => {
    const target = cells.get(word.target);
    if (target?.x === undefined) return [];
    const [x, y] = [box.x + box.width - 8, box.y + wordHeight * (i + 1.5)];
    const level = target.y + wordHeight * (target.words.length === 0 ? 1.2 : 1.5);
    // A pointer that does not go rightwards comes round to its object's right side.
    const [end, pull] = target.x > box.x ? [target.x, -34] : [target.x + target.width, 44];
    return [svg("circle", { class: "to-branch", cx: x, cy: y, r: 2.5, fill: "currentColor" }),
      svg("path", { class: "to-branch", d: `M${x} ${y} C${x + 44} ${y} ${end + pull} ${level} ${end} ${level}`, "marker-end": "url(#heap-branch)" })];
  });
}

// What the last step changed is marked.
function drawMemory(state, earlier) {
  const wordsBefore = (cell) => earlier && (earlier.heap.find((old) => old.address === cell.address)?.words ?? []);
  const registers = recordBox("R", state.registers, earlier && earlier.registers);
  const cells = new Map(state.heap.map((cell) => [cell.address, recordBox(cell.label, cell.words, wordsBefore(cell))]));
  const size = placeHeap(registers, cells);
  const boxes = [registers, ...cells.values()].filter((box) => box.x !== undefined);
  return svg("svg", { ...size, role: "img", "aria-label": state.registers.map((word) => `${word.name} is ${word.text}`).join(", ") || "No registers" },
    arrowhead("heap-branch"), boxes.map(drawRecord), boxes.flatMap((box) => drawPointers(box, cells)));
}

function drawMachine(translation, time) {
  if (!translation?.json.states.length) return [nothingToShow(translation?.json.ending || "There is no TAL to run, or too much.")];
  const { states, ending, stuck, blocks } = translation.json;
  const state = translation.state(time);
  const code = translation.instructions.slice(state.instruction, Math.min(state.end, state.instruction + 3)).map((line) => line.text.trim());
  const hidden = state.depth - state.callers.length;
  const part = (id, title, text) => (text ? [html("h2", {}, title), html("pre", { id }, text)] : null);
  return [
    html("section", {},
      time === states.length - 1 ? html("p", { class: classes({ ending: true, failed: stuck }), role: "status" }, ending) : null,
      part("printed", "Output", translation.printedBy(time).slice(-2000)),
      html("h2", {}, `I, in ${blocks[state.block]?.name ?? "a block"}`),
      html("pre", { class: "next" }, coloured(code[0] ?? "")), html("pre", { class: "faint" }, code.slice(1).join("\n")),
      part("variables", "Type variables", state.variables.join("\n")),
      part("callers", "Waiting callers", state.callers.join(" :: ") + (hidden > 0 ? ` :: ${hidden} more` : ""))),
    html("section", { id: "memory" }, drawMemory(state, time > 0 ? translation.state(time - 1) : null)),
  ];
}
