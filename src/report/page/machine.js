// A rule's machine: its states in a column, each with its errors to the right.

const GLYPH_WIDTH = 6.7;
const BOX_HEIGHT = 36;
const BOX_GAP = 6;
const ARROW_LENGTH = 44;
const LANE_WIDTH = 18;

const widthOf = (texts) => Math.max(0, ...texts.map((text) => text.length)) * GLYPH_WIDTH;
const eventsOf = (edges) => [...new Set(edges.map((edge) => edge.event))];
const brief = (events) => (events[0] ?? "") + (events.length > 1 ? "…" : "");
const arrow = (d) => svg("path", { d, "marker-end": "url(#head)" });

// Names the first event, and all of them under the pointer.
function label(attributes, events, prefix = "") {
  return events.length > 0 &&
    svg("text", attributes, prefix, brief(events), svg("title", {}, events.join(", ")));
}

// Arrows between neighbours are straight. The others each get a lane on the left.
function layOut(machine) {
  const between = (from, to) =>
    eventsOf(machine.edges.filter((edge) => edge.from === from && to && edge.to === to));
  const nodes = [];
  const detours = [];
  let top = 2;
  machine.states.forEach((name, i) => {
    const failing = machine.edges.filter((edge) => edge.from === name && edge.error);
    const errors = [...groupBy(failing, (edge) => edge.error)].map(([error, edges]) =>
      ({ name: error, prefix: "on ", events: eventsOf(edges) }));
    const next = machine.states[i + 1];
    nodes.push({
      name, top, errors, down: between(name, next), up: between(next, name),
      prefix: "↻ ", events: between(name, name),
    });
    const forArrows = BOX_HEIGHT + (next ? ARROW_LENGTH : 2);
    top += Math.max(forArrows, errors.length * (BOX_HEIGHT + BOX_GAP) + (next ? BOX_GAP : 0));
    machine.states.forEach((other, j) => {
      const events = between(name, other);
      if (Math.abs(i - j) > 1 && events.length) detours.push({ from: i, to: j, events });
    });
  });
  const textsOf = (box) => [box.name, box.prefix + brief(box.events)];
  const sideWidth = widthOf(nodes.flatMap((node) => [brief(node.down), brief(node.up)]));
  const width = 20 + Math.max(widthOf(nodes.flatMap(textsOf)), 2 * sideWidth);
  const errorWidth = 12 + widthOf(nodes.flatMap((node) => node.errors).flatMap(textsOf));
  return { nodes, detours, width, errorWidth, height: top, left: 6 + detours.length * LANE_WIDTH };
}

function drawBox(attributes, x, y, width, { name, prefix, events }) {
  const centred = { x: x + width / 2, "text-anchor": "middle" };
  return svg("g", attributes,
    svg("rect", { x, y, width, height: BOX_HEIGHT, rx: attributes["data-error"] ? 5 : 18 }),
    svg("text", { ...centred, y: y + (events.length ? 15 : 22), class: "name" }, name),
    label({ ...centred, y: y + 28 }, events, prefix));
}

function drawStraightArrows(node, next, middle) {
  const [top, bottom] = [node.top + BOX_HEIGHT, next.top];
  const y = (top + bottom) / 2 + 4;
  return [
    node.down.length > 0 && arrow(`M${middle - 6} ${top}V${bottom - 1}`),
    node.up.length > 0 && arrow(`M${middle + 6} ${bottom}V${top + 1}`),
    label({ x: middle - 12, y, "text-anchor": "end" }, node.down),
    label({ x: middle + 12, y }, node.up),
  ];
}

function drawDetour({ nodes, left }, { from, to, events }, lane) {
  const x = left - 8 - lane * LANE_WIDTH;
  const [start, end] = [nodes[from].top + 23, nodes[to].top + 13];
  const turned = `translate(${x - 3} ${(start + end) / 2}) rotate(-90)`;
  return [arrow(`M${left} ${start}H${x}V${end}H${left}`),
    label({ transform: turned, "text-anchor": "middle" }, events)];
}

function drawState(layout, node, i) {
  const { left, width, errorWidth, nodes } = layout;
  const right = left + width;
  const errors = node.errors.flatMap((error, j) => {
    const y = node.top + j * (BOX_HEIGHT + BOX_GAP);
    const attributes = { class: "error", "data-error": error.name, "data-from": node.name };
    return [arrow(`M${right} ${node.top + 18}h8V${y + 18}h15`),
      drawBox(attributes, right + 24, y, errorWidth, error)];
  });
  return [drawBox({ "data-state": node.name }, left, node.top, width, node), ...errors,
    ...(nodes[i + 1] ? drawStraightArrows(node, nodes[i + 1], left + width / 2) : [])];
}

function drawMachine(machine) {
  const layout = layOut(machine);
  const width = layout.left + layout.width + layout.errorWidth + 26;
  const head = { id: "head", markerWidth: 7, markerHeight: 7, refX: 7, refY: 3.5, orient: "auto" };
  return svg("svg", { class: "machine", width, viewBox: `0 0 ${width} ${layout.height}` },
    svg("marker", head, svg("path", { d: "M0 0L7 3.5L0 7z" })),
    layout.nodes.map((node, i) => drawState(layout, node, i)),
    layout.detours.map((detour, lane) => drawDetour(layout, detour, lane)));
}

// Lights the step's state, or its error: beside that state if the error is there.
function lightMachine(drawing, step) {
  const boxes = [...drawing.querySelectorAll("g")];
  const errors = boxes.filter((box) => step.error && box.dataset.error === step.error);
  const lit = errors.find((box) => box.dataset.from === step.state) ?? errors[0] ??
    boxes.find((box) => step.state && box.dataset.state === step.state);
  for (const box of boxes) box.classList.toggle("lit", box === lit);
}
