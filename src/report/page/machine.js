// A rule's machine: its states in a column, each with its errors to the right.

const GLYPH_WIDTH = 6.7;
const BOX_HEIGHT = 36;
const BOX_GAP = 6;
const LABEL_HEIGHT = 13;
const LANE_WIDTH = 20;

const widthOf = (texts) => Math.max(0, ...texts.map((text) => text.length)) * GLYPH_WIDTH;
const eventsOf = (edges) => [...new Set(edges.map((edge) => edge.event))];
const arrow = (d) => svg("path", { d, "marker-end": "url(#head)" });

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
      ({ name: error, note: `on ${eventsOf(edges).join(", ")}` }));
    const loops = between(name, name);
    const next = machine.states[i + 1];
    const node = { name, top, errors, down: between(name, next), up: between(next, name) };
    node.note = loops.length ? `↻ ${loops.join(", ")}` : "";
    nodes.push(node);
    const labels = Math.max(node.down.length, node.up.length);
    const forArrows = BOX_HEIGHT + (next ? 26 + labels * LABEL_HEIGHT : 2);
    top += Math.max(forArrows, errors.length * (BOX_HEIGHT + BOX_GAP) + (next ? BOX_GAP : 0));
    machine.states.forEach((other, j) => {
      const events = between(name, other);
      if (Math.abs(i - j) > 1 && events.length) detours.push({ from: i, to: j, events });
    });
  });
  const width = 24 + Math.max(widthOf(nodes.flatMap((node) => [node.name, node.note])),
    2 * widthOf(nodes.flatMap((node) => [...node.down, ...node.up])));
  const errors = nodes.flatMap((node) => node.errors);
  const errorWidth = 16 + widthOf(errors.flatMap((error) => [error.name, error.note]));
  return { nodes, detours, width, errorWidth, height: top, left: 2 + detours.length * LANE_WIDTH };
}

function drawBox(attributes, x, y, width, { name, note }) {
  const centred = { x: x + width / 2, "text-anchor": "middle" };
  return svg("g", attributes,
    svg("rect", { x, y, width, height: BOX_HEIGHT, rx: attributes["data-error"] ? 5 : 18 }),
    svg("text", { ...centred, y: y + (note ? 15 : 22), class: "name" }, name),
    note && svg("text", { ...centred, y: y + 28 }, note));
}

function drawStraightArrows(node, next, middle) {
  const [top, bottom] = [node.top + BOX_HEIGHT, next.top];
  const labels = (events, x, anchor) => events.map((event, i) => {
    const y = (top + bottom) / 2 + 4 + (i - (events.length - 1) / 2) * LABEL_HEIGHT;
    return svg("text", { x, y, "text-anchor": anchor }, event);
  });
  return [
    node.down.length > 0 && arrow(`M${middle - 6} ${top}V${bottom - 1}`),
    node.up.length > 0 && arrow(`M${middle + 6} ${bottom}V${top + 1}`),
    ...labels(node.down, middle - 12, "end"),
    ...labels(node.up, middle + 12, "start"),
  ];
}

function drawDetour({ nodes, left }, { from, to, events }, lane) {
  const x = left - 8 - lane * LANE_WIDTH;
  const [start, end] = [nodes[from].top + 23, nodes[to].top + 13];
  const turned = `translate(${x - 3} ${(start + end) / 2}) rotate(-90)`;
  return [arrow(`M${left} ${start}H${x}V${end}H${left}`),
    svg("text", { transform: turned, "text-anchor": "middle" }, events.join(", "))];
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
