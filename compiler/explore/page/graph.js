// The control-flow graph: the whole program's if it is small, or else the part around the chosen instruction.

const mostNodes = 60;
const mostNodeLines = 6;
const edgeMeanings = { next: "jump or fall through", branch: "branch taken", handler: "exception", call: "call", address: "address taken" };

function nodeAt(translation, instruction) {
  return Math.max(0, translation.nodes.findLastIndex((node) => node.first <= instruction));
}

function nodesAround(nodes, current) {
  const all = [...nodes.keys()];
  if (nodes.length <= mostNodes) return all;
  const own = all.filter((id) => nodes[id].block === nodes[current].block);
  const first = Math.floor(own.indexOf(current) / mostNodes) * mostNodes;
  return own.slice(first, first + mostNodes);
}

function nodeBox(translation, id, outside) {
  const node = translation.nodes[id];
  const code = translation.instructions.slice(node.first, node.first + node.count).map((line) => line.text.trim());
  if (node.title.startsWith(".")) code.shift();
  if (code.length > mostNodeLines) code.splice(mostNodeLines - 3, code.length - mostNodeLines + 1, `⋮ ${code.length - mostNodeLines + 1} more`);
  const title = shorten(node.title || (outside ? "…" : ""), 30);
  const lines = outside ? [] : code.map((text) => shorten(text, 30));
  const width = Math.max(4, title.length, ...lines.map((text) => text.length)) * characterWidth + 20;
  return { id, outside, title, lines, width, height: 16 * (lines.length + (title ? 1 : 0)) + 12, edges: [] };
}

function drawNode(explorer, box, current) {
  const { translation } = explorer;
  const node = translation.nodes[box.id];
  const failed = translation.instructions.slice(node.first, node.first + node.count).some((line) => explorer.failsAt(line.span));
  const tinted = (text) => coloured(text, (kind, token) => svg("tspan", { class: kind }, token));
  const rows = [...(box.title ? [svg("tspan", { class: "label" }, box.title)] : []), ...box.lines.map(tinted)];
  return svg("g", {
    class: classes({ node: true, outside: box.outside, current: box.id === current, failed }),
    transform: `translate(${box.x} ${box.y})`, onclick: () => explorer.selectInstruction(node.first),
  }, svg("rect", { width: box.width, height: box.height, rx: 6 }), rows.map((row, i) => svg("text", { x: 10, y: 18 + 16 * i }, row)));
}

function drawEdge(box, edge) {
  const x = box.x + box.width / 2;
  const loop = edge.to === box;
  return svg("path", {
    class: `to-${edge.kind}`, d: loop ? `M${x + 14} ${box.y} c0 -22 -28 -22 -28 0` : routePath(edge),
    [edge.backwards && !loop ? "marker-start" : "marker-end"]: `url(#graph-${edge.kind})`,
  });
}

function drawGraph(explorer) {
  const { translation } = explorer;
  if (!translation?.nodes.length) return [nothingToShow("There is no TAL to draw, or too much.")];
  const current = nodeAt(translation, explorer.instruction ?? 0);
  const shown = nodesAround(translation.nodes, current);
  const boxes = new Map(shown.map((id) => [id, nodeBox(translation, id, false)]));
  const all = [...boxes.values()];
  for (const id of shown) {
    for (const { to, kind } of translation.nodes[id].edges) {
      // Each edge that leads elsewhere has a box of its own, which keeps it short.
      const target = boxes.get(to) ?? nodeBox(translation, to, true);
      if (target.outside) all.push(target);
      boxes.get(id).edges.push({ to: target, kind });
    }
  }
  const scope = shown.length === translation.nodes.length ? "The whole program" : `Part of ${translation.json.blocks[translation.nodes[current].block]?.name ?? "a block"}; a dashed node leads elsewhere`;
  return [
    html("div", { class: "legend" }, html("b", {}, scope), Object.entries(edgeMeanings).map(([kind, meaning]) => html("span", { class: `to-${kind}` }, `→ ${meaning}`))),
    svg("svg", { ...layOut(all), role: "img", "aria-label": "Control-flow graph" },
      Object.keys(edgeMeanings).map((kind) => arrowhead(`graph-${kind}`)),
      all.flatMap((box) => box.edges.map((edge) => drawEdge(box, edge))),
      all.map((box) => drawNode(explorer, box, current))),
  ];
}
