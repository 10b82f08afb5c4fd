// Making elements. A program's text only ever becomes text nodes, so it can't be taken for markup.

const byId = (id) => document.getElementById(id);

// An attribute whose name starts with "on" is a listener, and one that is false is left out.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child !== null));
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// The names whose conditions hold, as a class attribute.
const classes = (conditions) => Object.keys(conditions).filter((name) => conditions[name]).join(" ");

const clamp = (value, least, greatest) => Math.max(least, Math.min(greatest, value));

const shorten = (text, most) => (text.length > most ? text.slice(0, most - 1) + "…" : text);

const nothingToShow = (why) => html("p", { class: "empty" }, why);

// An error as the command line prints it, with the failed premise marked.
const reportView = (report) =>
  html("pre", { class: "report" }, report.split(/^( *✗.*)$/m).map((part, i) => (i % 2 === 1 ? html("mark", {}, part) : part)));

// Shows some text beside the pointer, or hides it if there is none.
function showTip(event, text) {
  const tip = byId("tip");
  tip.hidden = !text;
  if (tip.hidden) return;
  tip.textContent = text;
  tip.style.left = "0";
  tip.style.left = `${clamp(event.clientX, 0, innerWidth - tip.offsetWidth - 8)}px`;
  tip.style.top = `${event.clientY + 18}px`;
}

// Runs the action for a key, if there is one.
function onKeys(node, actions) {
  node.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    if (event.target.matches("select, input, textarea, dialog *")) return;
    event.preventDefault();
    actions[event.key]();
  });
}

// One rough colouring serves every stage. Each group's name is its class.
const tokens = new RegExp(
  [
    /(?<comment>\/\/.*|\(\*.*?(?:\*\)|$)| ; .*)/,
    /(?<number>"(?:[^"\\]|\\.)*"|\b(?:0x[\da-f]+|\d+(?:\.\d+)?)\b)/,
    /(?<label>^ *\.?[\p{L}_][\p{L}\d_']*(?=:(?: |$)))/u,
    /(?<register>\b(?:[rfs]\d+d?|[rf]t|[re][abcd]x|[re][sd]i|[re][bs]p|xmm\d+)\b)/,
    /(?<type>\b(?:int|float|bool|unit|string|bytes|void|array|forall|exists)\b|[∀∃])/,
    /(?<keyword>\b(?:let|rec|in|fix|[fF]un|if0?|then|else|match|with|code|type|data|pack|unpack|as|malloc|halt|call|ret|return|jmp)\b)/,
  ].map((part) => part.source).join("|"),
  "gu",
);

function coloured(text, make = (kind, token) => html("span", { class: kind }, token)) {
  const nodes = [];
  let at = 0;
  for (const match of text.matchAll(tokens)) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name] !== undefined);
    nodes.push(text.slice(at, match.index), make(kind, match[0]));
    at = match.index + match[0].length;
  }
  return [...nodes, text.slice(at)];
}

// Drawings are measured in characters of their 12-pixel font.
const characterWidth = 7.3;

const arrowhead = (kind) =>
  svg("marker", { id: kind, class: kind.replace(/^.*?-/, "to-"), viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 6, markerHeight: 6, orient: "auto-start-reverse" },
    svg("path", { d: "M0 0 L8 4 L0 8 z" }));
