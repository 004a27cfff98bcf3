// The data, and the one way in which it enters the page: as text nodes, never as markup.

const data = JSON.parse(document.getElementById("data").textContent);
const results = data.results;

const byId = (id) => document.getElementById(id);

// Shows controls, direction overrides and the format's stand-ins for raw bytes as escapes.
function printable(text) {
  return String(text).replace(
    /[\0-\x08\x0a-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\uef80-\uefff]/g, (character) => {
      const code = character.charCodeAt(0);
      if (code > 0xff && code < 0xef80) return `\\u${code.toString(16)}`;
      return `\\x${(code & 0xff).toString(16).padStart(2, "0")}`;
    });
}

// Children may be nodes, strings, lists of them, or false or null for nothing.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat(2)) {
    if (child || child === 0) node.append(child instanceof Node ? child : printable(child));
  }
  return node;
}

function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const badge = (kind, text = kind) => html("span", { class: `badge ${kind}` }, text);
const placeOf = (row) => `${row.file ?? "unknown file"}${row.line ? `:${row.line}` : ""}`;
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}
