// Appended to a report: uses the page as a reader would, and leaves what it saw in #seen.
{
  const all = (selector) => [...document.querySelectorAll(selector)];
  const texts = (selector) => all(selector).map((node) => node.textContent);
  const press = (key) => document.body.dispatchEvent(
    new KeyboardEvent("keydown", { key, bubbles: true }));
  const look = () => ({
    title: texts("h2")[0],
    step: texts(".step.current")[0],
    lit: texts(".machine .lit .name"),
    dimmed: all(".line.sliced").map((line) => Number(line.dataset.line)),
    inputs: texts(".inputs li"),
    facts: texts(".facts dd"),
    rows: all(".row").length,
    shown: texts("#shown")[0],
    scrolled: [scrollX, scrollY],
    fix: texts(".fix div"),
    images: all("img").length,
    background: getComputedStyle(document.body).backgroundColor,
  });
  const seen = { first: look() };
  press("ArrowLeft");
  seen.stepBack = look();
  press("j");
  seen.second = look();
  all("#search")[0].value = "NUMBER #4321";
  all("#search")[0].dispatchEvent(new Event("input"));
  seen.filtered = look();
  all("#theme")[0].click();
  all("#tabs button")[1].click();
  seen.checks = look();
  const note = Object.assign(document.createElement("pre"), { id: "seen" });
  note.textContent = JSON.stringify(seen);
  document.body.append(note);
}
