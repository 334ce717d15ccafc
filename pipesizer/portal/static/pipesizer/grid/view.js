// Drawing: only the rows in view exist, and the active one, which holds the editor and names the focus.

import { make, range } from "./dom.js";

export const ROW_HEIGHT = 28;
const TICK_WIDTH = 30;
const SPARE_ROWS = 8;
const NARROWEST = 44;
const WIDEST_FITTED = 190;

const headingUnit = ({ unit, units }) => unit || (units.length ? "any unit" : "");

export class View {
  #drawn = new Map();
  #fitted = new Map();

  constructor(grid, element, memoryKey) {
    Object.assign(this, { grid, element, memoryKey });
    [this.head, this.body] = element.children;
    try {
      this.memory = JSON.parse(localStorage.getItem(memoryKey)) ?? {};
    } catch {
      this.memory = {};
    }
    element.addEventListener("scroll", () => grid.draw(), { passive: true });
    new ResizeObserver(() => {
      this.layOut();
      grid.draw();
    }).observe(element);
  }

  remember(changes) {
    Object.assign(this.memory, changes);
    this.layOut();
    try {
      localStorage.setItem(this.memoryKey, JSON.stringify(this.memory));
    } catch {
      // A browser that keeps nothing still has the layout until the page is left.
    }
  }

  resize(name, width) {
    this.remember({ widths: { ...this.memory.widths, [name]: width && Math.max(NARROWEST, Math.round(width)) } });
  }

  drawHead(query) {
    const { columns, hasTicks } = this.grid;
    const filtered = new Set(this.grid.filters().map(({ name }) => name));
    const cells = columns.map((column, at) => {
      const sorted = { [column.name]: "ascending", [`-${column.name}`]: "descending" }[query.get("ordering")];
      const cell = make(
        "div", { role: "columnheader", ariaSort: sorted ?? null },
        make("span", {}, make("b", {}, column.label), make("small", {}, headingUnit(column))),
        make("button", { type: "button", tabIndex: -1, ariaLabel: `Sort or filter ${column.label}`, ariaHasPopup: "dialog" }),
        make("i", { className: "grid-grip" }),
      );
      cell.dataset.column = at;
      cell.classList.toggle("number", column.numeric);
      cell.classList.toggle("filtered", filtered.has(column.name));
      return cell;
    });
    this.tickAll = make("input", { type: "checkbox", ariaLabel: "Tick every row" });
    if (hasTicks) cells.unshift(make("div", { role: "columnheader", className: "grid-tick" }, this.tickAll, make("span", { className: "unseen" }, "Ticked")));
    this.head.firstElementChild.replaceChildren(...cells);
    this.body.replaceChildren();
    this.#drawn.clear();
    this.#fitted = new Map(columns.map((column) => [column.name, column.width || this.#fit(column)]));
    this.layOut();
  }

  // Wide enough for its heading, on two lines, and for the first rows.
  #fit(column) {
    const pen = (this.pen ??= make("canvas").getContext("2d"));
    pen.font = `600 13px ${getComputedStyle(this.element).fontFamily}`;
    const width = (text) => pen.measureText(text).width;
    const cells = this.grid.rows.keys.slice(0, 60).map((key) => this.grid.rows.get(key)?.cells[column.name] ?? {});
    const contents = cells.map(({ text = "", unit = "", badges = [] }) => (
      width(`${text} ${unit === column.unit ? "" : unit}`) + badges.reduce((sum, [words]) => sum + width(words) + 26, 0)
    ));
    const heading = [...column.label.split(" "), headingUnit(column)].map(width).concat(width(column.label) / 1.6);
    const wanted = Math.max(column.numeric ? 64 : 90, Math.max(...heading) + 30, Math.max(0, ...contents) + 14);
    return Math.ceil(Math.min(WIDEST_FITTED, wanted));
  }

  layOut() {
    const { columns, hasTicks } = this.grid;
    if (!columns.length) return;
    const widest = Math.max(120, this.element.clientWidth / 3);
    this.widths = columns.map(({ name }) => this.memory.widths?.[name] || Math.min(widest, this.#fitted.get(name)));
    this.lefts = [hasTicks ? TICK_WIDTH : 0];
    for (const width of this.widths) this.lefts.push(this.lefts.at(-1) + width);
    const chosen = this.memory.frozen === "" ? 0 : columns.findIndex(({ name }) => name === this.memory.frozen) + 1 || null;
    this.frozen = chosen ?? Math.max(1, columns.findLastIndex(({ frozen }) => frozen) + 1);
    // On a phone, frozen columns would leave no room for the others.
    while (this.frozen && this.lefts[this.frozen] > this.element.clientWidth * 0.6) this.frozen -= 1;
    const tracks = [...(hasTicks ? [TICK_WIDTH] : []), ...this.widths];
    this.element.style.setProperty("--tracks", tracks.map((width) => `${width}px`).join(" "));
    this.element.style.setProperty("--width", `${this.lefts.at(-1)}px`);
    for (const row of [this.head.firstElementChild, ...this.#drawn.values()]) this.#freeze(row);
  }

  #cellsOf = (row) => [...row.children].slice(this.grid.hasTicks ? 1 : 0);

  #freeze(row) {
    this.#cellsOf(row).forEach((cell, at) => {
      cell.classList.toggle("frozen", at < this.frozen);
      cell.classList.toggle("edge", at === this.frozen - 1);
      cell.style.left = at < this.frozen ? `${this.lefts[at]}px` : "";
    });
  }

  get inView() {
    const { scrollTop, clientHeight } = this.element;
    return [Math.floor(scrollTop / ROW_HEIGHT), Math.ceil((scrollTop + clientHeight - this.head.offsetHeight) / ROW_HEIGHT)];
  }

  draw() {
    const { count, selection } = this.grid;
    this.body.style.height = `${count * ROW_HEIGHT}px`;
    const [first, last] = this.inView;
    const wanted = new Set(range(Math.max(0, first - SPARE_ROWS), Math.min(count - 1, last + SPARE_ROWS)));
    if (count) wanted.add(selection.row);
    for (const [at, row] of this.#drawn) {
      if (wanted.has(at)) continue;
      this.#drawn.delete(at);
      row.remove();
    }
    let previous = null;
    for (const at of [...wanted].sort((a, b) => a - b)) {
      if (!this.#drawn.has(at)) {
        this.#drawn.set(at, this.#newRow(at));
        this.body.insertBefore(this.#drawn.get(at), previous ? previous.nextSibling : this.body.firstChild);
      }
      previous = this.#drawn.get(at);
      this.#paintRow(previous, at);
    }
    this.element.ariaRowCount = count + 1;
    const active = this.cellAt(selection.row, selection.column);
    if (active) this.element.setAttribute("aria-activedescendant", active.id);
    else this.element.removeAttribute("aria-activedescendant");
  }

  cellAt(row, column) {
    return this.#drawn.has(row) ? this.#cellsOf(this.#drawn.get(row))[column] : undefined;
  }

  #newRow(at) {
    const cells = this.grid.columns.map((column, across) => {
      const cell = make("div", { role: across ? "gridcell" : "rowheader", id: `cell-${at}-${across}` });
      Object.assign(cell.dataset, { column: across, field: column.name });
      cell.classList.toggle("number", column.numeric);
      cell.classList.toggle("result", !column.editable && this.grid.mayEdit);
      if (!column.editable) cell.ariaReadOnly = true;
      return cell;
    });
    if (this.grid.hasTicks) cells.unshift(make("div", { role: "gridcell", className: "grid-tick" }, make("input", { type: "checkbox", tabIndex: -1 })));
    const row = make("div", { role: "row", className: "grid-row", ariaRowIndex: at + 2 }, ...cells);
    row.dataset.row = at;
    row.style.top = `${at * ROW_HEIGHT}px`;
    this.#freeze(row);
    return row;
  }

  #paintRow(element, at) {
    const { grid } = this;
    const key = grid.keyAt(at);
    const row = grid.rows.get(key);
    const { top, bottom, left, right } = grid.selection.bounds;
    const isRemoved = Boolean(row?.gone || grid.saving.held.get(key)?.remove);
    for (const [name, is] of Object.entries({ stale: row?.stale, removed: isRemoved, ticked: grid.ticked.has(key) })) {
      element.classList.toggle(name, Boolean(is));
    }
    if (grid.hasTicks) {
      const tick = { checked: grid.ticked.has(key), hidden: !grid.rows.versions.has(key), ariaLabel: `Tick ${grid.nameOf(key, at)}` };
      Object.assign(element.querySelector("input"), tick);
    }
    this.#cellsOf(element).forEach((cell, across) => {
      const isSelected = `${at >= top && at <= bottom && across >= left && across <= right}`;
      if (cell.ariaSelected !== isSelected) cell.ariaSelected = isSelected;
      cell.classList.toggle("active", at === grid.selection.row && across === grid.selection.column);
      if (!cell.classList.contains("editing")) paintCell(cell, grid.shown(key, grid.columns[across]), grid.columns[across]);
    });
  }

  reveal(row, column) {
    const { element } = this;
    const top = row * ROW_HEIGHT;
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + ROW_HEIGHT + this.head.offsetHeight - element.clientHeight));
    if (column < this.frozen) return;
    const [left, right] = this.lefts.slice(column);
    element.scrollLeft = Math.min(left - this.lefts[this.frozen], Math.max(element.scrollLeft, right - element.clientWidth));
  }

  // The cell that a pointer is over, or the nearest one when it has left the grid.
  placeAt({ clientX, clientY }) {
    const x = clientX - this.element.getBoundingClientRect().left;
    const across = x < this.lefts[this.frozen] ? x : x + this.element.scrollLeft;
    const row = Math.floor((clientY - this.body.getBoundingClientRect().top) / ROW_HEIGHT);
    return [row, this.lefts.findLastIndex((left) => left <= across)];
  }
}

function paintCell(element, cell, column) {
  if (element.painted === cell) return;
  element.painted = cell;
  const { text = "", unit, link, badges = [], mark = "", note = "", hint } = cell;
  element.replaceChildren(
    ...badges.flatMap(([words, tone]) => [make("span", { className: `badge ${tone}` }, words), " "]),
    link ? make("a", { href: link, tabIndex: -1, draggable: false }, text) : text,
  );
  if (hint || (unit && unit !== column.unit)) element.append(" ", make("small", {}, hint ?? unit));
  element.dataset.mark = mark;
  element.toggleAttribute("data-inherited", Boolean(cell.inherited));
  element.toggleAttribute("data-draft", Boolean(cell.isDraft));
  element.title = note || cell.entry || (text.length > 20 ? text : "");
  element.ariaInvalid = mark === "fault" || null;
}
