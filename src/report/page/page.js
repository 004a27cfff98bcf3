// The page as a whole: tabs, filters, keys and theme.

const URGENCY = ["real", "undecided", "bug", "handover", "proved", "false"];

// `describe` gives what the list shows of an item, and the `kind` to filter it by.
function makeTab(name, items, view, describe) {
  const rows = items.map((item) => ({ item, tone: item.verdict ?? "bug", ...describe(item) }));
  rows.sort((a, b) => URGENCY.indexOf(a.tone) - URGENCY.indexOf(b.tone));
  for (const row of rows) {
    const { entry, reason } = row.item;
    row.words = [row.kind, row.title, row.aside, placeOf(row.item), entry, reason]
      .join(" ").toLowerCase();
  }
  return { name, rows, view };
}

const describeFinding = (found) =>
  ({ kind: `${found.rule}/${found.error}`, title: found.message, aside: found.function });
const findingsTab = makeTab("Findings", results.findings, findingView, describeFinding);
const tabs = [
  results.reports ? makeTab("Reports", results.reports, reportView, (report) =>
    ({ kind: report.verdict, title: report.message, aside: report.tool })) : findingsTab,
  makeTab("Possible", results.possible, possibleView, (found) =>
    ({ ...describeFinding(found), tone: "undecided" })),
  makeTab("Checks", results.checks, (check) => checkView(check, openFinding), (check) =>
    ({ kind: check.verdict, title: check.entry, aside: check.rule })),
  makeTab("Not covered", results.unchecked, uncheckedView, (row) =>
    ({ kind: row.kind, tone: "undecided", title: row.name, aside: row.function })),
  makeTab("Skipped", results.skipped, skippedView, (skipped) =>
    ({ kind: "skipped", title: skipped.reason })),
].filter((tab, i) => i === 0 || tab.rows.length);

const list = new RowList(showRow);
let currentTab;
let currentView;

function showRow(row) {
  const nothing = currentTab.rows.length ? "Nothing matches the filter."
    : `No ${currentTab.name.toLowerCase()}.`;
  currentView = row ? currentTab.view(row.item)
    : { parts: [html("p", { class: "empty" }, nothing)] };
  byId("detail").replaceChildren(...currentView.parts);
  // In a narrow window the whole page scrolls, and the list must stay where it is.
  const [left, top] = [scrollX, scrollY];
  currentView.move?.(0);
  scrollTo(left, top);
  history.replaceState(null, "", `#${row?.item.fingerprint ?? ""}`);
}

function applyFilters(wanted = list.rows[list.selected]) {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const kind = byId("kind").value;
  const rows = currentTab.rows.filter((row) =>
    (!kind || row.kind === kind) && words.every((word) => row.words.includes(word)));
  byId("shown").textContent = `${rows.length} of ${currentTab.rows.length}`;
  list.show(rows, wanted);
}

function openTab(tab, wanted) {
  currentTab = tab;
  for (const other of tabs) other.button.setAttribute("aria-current", other === tab);
  const kinds = [...groupBy(tab.rows, (row) => row.kind)]
    .sort(([a], [b]) => a.localeCompare(b, "en"))
    .map(([kind, rows]) => html("option", { value: kind }, `${kind} (${rows.length})`));
  byId("kind").replaceChildren(html("option", { value: "" }, "All kinds"), ...kinds);
  byId("search").value = "";
  applyFilters(wanted);
}

function openFinding({ fingerprint }) {
  const isWanted = (row) => row.item.fingerprint === fingerprint;
  const tab = tabs.find((candidate) => candidate.rows.some(isWanted)) ?? tabs[0];
  openTab(tab, tab.rows.find(isWanted));
}

function showTotals() {
  const verdicts = groupBy(results.reports ?? results.checks, (row) => row.verdict);
  const assuming = results.checks
    .filter((row) => row.verdict === "proved" && row.calls_unseen).length;
  fill(byId("totals"), { title: `Assay ${data.version}` }, [
    counted(results.files.length, "file"),
    assuming > 0 && `, ${counted(assuming, "proof")} with unseen code`,
    data.ignored > 0 && `, ${data.ignored} ignored by comments`,
    data.known > 0 && `, ${data.known} in the baseline`,
    data.older > 0 && `, ${data.older} older than the change`,
    URGENCY.filter((verdict) => verdicts.has(verdict))
      .map((verdict) => badge(verdict, `${verdicts.get(verdict).length} ${verdict}`)),
  ]);
}

function actionOf(key, isTyping) {
  const moveRow = (by) => () => list.select(list.selected + by);
  const moveStep = (by) => () => currentView.move?.(by);
  const leave = () => byId("list").focus();
  const always = { ArrowDown: moveRow(1), ArrowUp: moveRow(-1) };
  if (isTyping) return { ...always, Enter: leave, Escape: leave }[key];
  return {
    ...always, j: moveRow(1), k: moveRow(-1),
    ArrowRight: moveStep(1), ArrowLeft: moveStep(-1), l: moveStep(1), h: moveStep(-1),
    "/": () => byId("search").focus(),
  }[key];
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target === byId("kind")) return;
  const action = actionOf(event.key, event.target === byId("search"));
  if (!action) return;
  event.preventDefault();
  action();
}

function setUpTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const classes = document.documentElement.classList;
  const follow = () => classes.toggle("dark", system.matches);
  system.addEventListener("change", follow);
  byId("theme").addEventListener("click", () => classes.toggle("dark"));
  follow();
}

function start() {
  for (const tab of tabs) {
    tab.button = html("button", { click: () => openTab(tab) }, `${tab.name} ${tab.rows.length}`);
    byId("tabs").append(tab.button);
  }
  setUpTheme();
  showTotals();
  byId("search").addEventListener("input", () => applyFilters());
  byId("kind").addEventListener("change", () => applyFilters());
  addEventListener("keydown", onKey);
  const openLinked = () => openFinding({ fingerprint: location.hash.slice(1) });
  addEventListener("hashchange", openLinked);
  openLinked();
}

start();
