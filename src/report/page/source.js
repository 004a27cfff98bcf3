// Source lines with the steps of a path set between them.

const CONTEXT_LINES = 4;
const REACH = 30; // between two steps, lines this near to either are shown

const KEYWORDS = "break|case|char|const|continue|default|do|double|else|enum|extern|float|for|" +
  "goto|if|inline|int|long|return|short|signed|sizeof|static|struct|switch|typedef|union|" +
  "unsigned|void|volatile|while";
const TOKEN = new RegExp([
  String.raw`(?<comment>\/\/.*|\/\*.*?(?:\*\/|$)|^\s*\*(?:\s.*|\/|$))`,
  String.raw`(?<literal>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])+'|\b\d\w*)`,
  String.raw`(?<keyword>\b(?:${KEYWORDS})\b|^\s*#\s*\w+)`,
].join("|"), "g");

function highlighted(text) {
  const parts = [];
  let done = 0;
  for (const match of text.matchAll(TOKEN)) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name]);
    parts.push(text.slice(done, match.index), html("span", { class: kind }, match[0]));
    done = match.index + match[0].length;
  }
  return [...parts, text.slice(done)];
}

function linesToShow(texts, stepLines) {
  const [first, last] = [Math.min(...stepLines), Math.max(...stepLines)];
  const lines = new Set(stepLines);
  for (const stepLine of stepLines) {
    const end = Math.min(stepLine + REACH, last + CONTEXT_LINES);
    for (let line = Math.max(stepLine - REACH, first - CONTEXT_LINES); line <= end; line++) {
      if (line in texts) lines.add(line);
    }
  }
  return [...lines].sort((a, b) => a - b);
}

// Gives each step its `lineElement` and its `element`.
function drawFile(file, steps, slicedLines, onPick) {
  const texts = Object.hasOwn(data.sources, file) ? data.sources[file] : {};
  const stepsAt = groupBy(steps, (step) => step.line);
  const view = html("div", { class: "file" }, html("div", { class: "file-name" }, file));
  let previous;
  for (const line of linesToShow(texts, [...stepsAt.keys()])) {
    if (previous < line - 1) view.append(html("div", { class: "gap" }, "⋮"));
    previous = line;
    const here = stepsAt.get(line) ?? [];
    const code = line in texts ? highlighted(texts[line])
      : html("span", { class: "comment" }, "(the source is not at hand)");
    const element = html("div", { class: "line", "data-line": line || "" }, code);
    element.classList.toggle("sliced", slicedLines.has(line) && !here.length);
    element.classList.toggle("fault", here.some((step) => step.error));
    view.append(element);
    for (const step of here) {
      const attributes = { class: step.error ? "step fault" : "step", click: () => onPick(step) };
      step.lineElement = element;
      step.element = html("button", attributes, html("b", {}, step.number), step.message);
      view.append(step.element);
    }
  }
  return view;
}

// `row` has the file whose `sliced_lines` are dimmed.
function drawSource(steps, row, onPick) {
  const files = [...groupBy(steps, (step) => step.file)].map(([file, inFile]) =>
    drawFile(file, inFile, new Set(file === row.file ? row.sliced_lines : []), onPick));
  return html("div", { class: "source" }, files);
}
