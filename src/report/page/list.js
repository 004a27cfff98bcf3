// A list of any length: only the rows in view exist as elements.

const ROW_HEIGHT = 76;

class RowList {
  constructor(onSelect) {
    this.viewport = byId("list");
    this.rows = [];
    this.selected = 0;
    this.onSelect = onSelect;
    this.viewport.addEventListener("scroll", () => this.draw());
    addEventListener("resize", () => this.draw());
  }

  show(rows, wanted) {
    this.rows = rows;
    byId("rows").style.height = `${rows.length * ROW_HEIGHT}px`;
    this.select(rows.indexOf(wanted));
  }

  select(index) {
    this.selected = Math.max(0, Math.min(index, this.rows.length - 1));
    const top = this.selected * ROW_HEIGHT;
    const least = top + ROW_HEIGHT - this.viewport.clientHeight;
    this.viewport.scrollTop = Math.min(top, Math.max(this.viewport.scrollTop, least));
    this.viewport.setAttribute("aria-activedescendant", `row-${this.selected}`);
    this.draw();
    this.onSelect(this.rows[this.selected]);
  }

  draw() {
    const first = Math.max(0, Math.floor(this.viewport.scrollTop / ROW_HEIGHT) - 5);
    const count = Math.ceil(this.viewport.clientHeight / ROW_HEIGHT) + 10;
    const inView = this.rows.slice(first, first + count);
    byId("rows").replaceChildren(...inView.map((row, i) => this.element(row, first + i)));
  }

  element(row, index) {
    const attributes = {
      class: "row",
      id: `row-${index}`,
      role: "option",
      "aria-selected": index === this.selected,
      style: `top: ${index * ROW_HEIGHT}px; height: ${ROW_HEIGHT}px`,
      title: printable(`${placeOf(row.item)}: ${row.title}`),
      click: () => this.select(index),
    };
    return html("div", attributes,
      html("div", {}, badge(row.tone, row.kind), " ", html("span", { class: "faint" }, row.aside)),
      html("div", {}, row.title),
      html("div", { class: "place" }, placeOf(row.item)));
  }
}
