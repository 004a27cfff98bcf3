// The right-hand side: one finding, report, check, skipped file or thing not covered.
// A view is {parts, move}, where move(by) walks along its path if it has one.

const MEANINGS = {
  proved: "No path reaches an error, for any input and any number of loop rounds.",
  handover: "No error, but the function leaves an object to its caller in another state.",
  bug: "A feasible path reaches an error.",
  undecided: "Neither an error nor a proof was found.",
};

const GAPS = {
  allocator: "This is likely an allocator, and no rule follows it.",
  lock: "This is likely a lock, and no rule follows it.",
  "indirect-call": "This call through a pointer has no known target.",
  "c++": "C++ is not checked.",
};

const inputText = ({ name, value, enumerator }) =>
  `${name} ${value.startsWith("!=") ? "" : "= "}${enumerator ?? value}`;

function heading(title, ...line) {
  return html("div", { class: "heading" },
    html("h2", {}, title), html("p", { class: "faint" }, line));
}

function facts(pairs) {
  return html("dl", { class: "facts" }, Object.entries(pairs).filter(([, value]) => value?.length)
    .map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]));
}

// The entry, the trace and the error. The machine has no state until a step gives it one.
function stepsOf(finding) {
  const entry = {
    file: finding.entry_file, line: finding.entry_line, message: `'${finding.entry}' is called`,
  };
  const { file, line, message, error } = finding;
  let state;
  return [entry, ...finding.trace, { file, line, message, error }].map((step, i) => {
    state = step.state ?? state;
    const place = step.file ? { file: step.file, line: step.line ?? 0 } : { file, line };
    return { ...step, ...place, state, number: i + 1 };
  });
}

function fixView({ line, message, removed, added }) {
  const lines = (text, kind) =>
    text.split(/\r?\n/).filter(Boolean).map((code) => html("div", { class: kind }, code));
  return [html("h3", {}, "Checked fix"), html("p", {}, `At line ${line}, ${message}`),
    html("pre", { class: "fix" }, lines(removed, "removed"), lines(added, "added"))];
}

function sidePanel(finding, stepper, machine, drawing) {
  const note = (text) => html("p", { class: "faint" }, text);
  return html("div", { class: "side" }, stepper, finding.fix && fixView(finding.fix),
    drawing && [html("h3", {}, "Machine"), drawing, note(machine.description)],
    html("h3", {}, "Inputs"),
    finding.inputs.length ? html("ul", { class: "inputs" },
      finding.inputs.map((input) => html("li", {}, inputText(input)))) : note("None is needed."),
    html("h3", {}, "Evidence"),
    note(finding.replayed ? "The path was replayed on the unsliced program."
      : "The path is feasible in the slice, but was not replayed on the unsliced program."),
    finding.sliced_lines && note("Dimmed lines were sliced away."));
}

function witnessView(finding) {
  const steps = stepsOf(finding);
  const machine = Object.hasOwn(data.machines, finding.rule) && data.machines[finding.rule];
  const drawing = machine && drawMachine(machine);
  let current = steps.at(-1);
  const move = (by) => go(steps[current.number - 1 + by] ?? current);
  const back = html("button", { "aria-label": "Previous step", click: () => move(-1) }, "←");
  const forward = html("button", { "aria-label": "Next step", click: () => move(1) }, "→");
  const position = html("span", { role: "status" });

  function go(step) {
    for (const [marked, on] of [[current, false], [step, true]]) {
      marked.element.classList.toggle("current", on);
      marked.lineElement.classList.toggle("current", on);
    }
    current = step;
    position.textContent = `Step ${step.number} of ${steps.length}`;
    back.disabled = step === steps[0];
    forward.disabled = step === steps.at(-1);
    if (drawing) lightMachine(drawing, step);
    step.element.scrollIntoView({ block: "nearest" });
  }

  const stepper = html("div", { class: "stepper" }, back, position, forward);
  const element = html("div", { class: "witness" },
    drawSource(steps, finding, go), sidePanel(finding, stepper, machine, drawing));
  return { parts: [element], move };
}

function findingHeading(finding, tone) {
  const origin = finding.entry === finding.function ? "" : `, reached from ${finding.entry}`;
  return heading(finding.message, badge(tone, `${finding.rule}/${finding.error}`),
    ` ${placeOf(finding)}`, finding.function && ` in ${finding.function}`, origin);
}

function findingView(finding) {
  const { parts, move } = witnessView(finding);
  return { parts: [findingHeading(finding, "bug"), ...parts], move };
}

function possibleView(finding) {
  const { parts, move } = witnessView(finding);
  const guess = facts({ "Only possible": `It rests on ${finding.rests_on ?? "a guess"}.` });
  return { parts: [findingHeading(finding, "undecided"), guess, ...parts], move };
}

function reportView(report) {
  const title = heading(report.message, badge(report.verdict), ` ${placeOf(report)}`,
    report.tool && `, reported by ${report.tool}`);
  const finding = results.findings.find((found) => found.fingerprint === report.fingerprint);
  const mark = { ...report, number: 1 };
  const { parts, move } = finding ? witnessView(finding)
    : { parts: report.file ? [drawSource([mark], report, () => {})] : [] };
  return { parts: [title, facts({ Reason: report.reason }), ...parts], move };
}

function checkView(check, openFinding) {
  const linksTo = (findings) => findings
    .filter((found) => found.entry === check.entry && found.rule === check.rule &&
      found.entry_file === check.file)
    .map((found) => html("button", { click: () => openFinding(found) }, found.message));
  const details = facts({
    Meaning: MEANINGS[check.verdict],
    Findings: linksTo(results.findings),
    Possible: linksTo(results.possible),
    [check.verdict === "handover" ? "Contract" : "Reason"]: check.reason,
    Try: check.advice,
    Summary: check.summary,
    Method: check.method,
    Size: `${counted(check.instructions, "instruction")}, ${check.sliced_away} sliced away, ` +
      counted(check.paths, "path"),
    "Known by their summaries": check.summarised?.join(", "),
    "Unseen code": check.assumed?.join(", ") ??
      (check.calls_unseen && "It may call functions with neither a body nor a description."),
  });
  const title = heading(`${check.entry} under rule ${check.rule}`, badge(check.verdict),
    ` ${placeOf(check)}`);
  return { parts: [title, details] };
}

function skippedView(skipped) {
  const title = heading(placeOf(skipped), badge("skipped"), " This input was not analysed.");
  return { parts: [title, facts({ Reason: skipped.reason })] };
}

function uncheckedView(row) {
  const title = heading(row.name, badge("undecided", row.kind), ` ${placeOf(row)}`,
    row.function && ` in ${row.function}`);
  const lines = row.rule_lines?.trimEnd().split("\n").map((line) => html("div", {}, line));
  const details = facts({
    Meaning: GAPS[row.kind],
    Evidence: row.reason,
    "Lines for --rules": lines && [html("pre", {}, lines)],
  });
  return { parts: [title, details] };
}
