// The one editable table. portal/grid/sheet.py says what it asks of the server.
//
// A page's own script may import `grid`, and listen on its `frame` for "query", "saved" and "ticks".

import { watchClipboard } from "./clipboard.js";
import { counted, make, range } from "./dom.js";
import { Editor } from "./editor.js";
import { Edits } from "./edits.js";
import { Keys } from "./keys.js";
import { filterChips, filtersOf, showMenu } from "./menu.js";
import { watchPointer } from "./pointer.js";
import { showRefusal } from "./refusal.js";
import { Rows } from "./rows.js";
import { isNew, Saving } from "./saving.js";
import { Selection } from "./selection.js";
import { View } from "./view.js";

const BLANK = Object.freeze({});
const NEW_ROW = Object.freeze({ hint: "New row" });
const LOADING = Object.freeze({ hint: "…" });
const POLL_MS = 1500;

class Grid {
  query = new URLSearchParams(location.search);
  ticked = new Set();
  // The keys of rows that were typed past the end and are not yet stored.
  #added = [];
  #made = 0;
  #problems = new Map();
  #isLoading = false;
  #poll = null;
  #touches = 0;
  #wake = null;

  constructor(frame) {
    this.frame = frame;
    this.dialog = frame.querySelector("dialog");
    this.mayEdit = Boolean(this.#part("reason"));
    this.hasTicks = this.mayEdit && "ticks" in frame.dataset;
    const isBusy = (key) => this.editor.key === key || this.saving.has(key);
    this.rows = new Rows(frame.dataset.grid, isBusy, (standing) => this.#follow(standing));
    this.selection = new Selection(this);
    this.saving = new Saving(this);
    this.edits = new Edits(this);
    this.editor = new Editor(this);
    this.view = new View(this, frame.querySelector(".grid"), frame.dataset.memory);
    this.keys = new Keys(this);
    watchPointer(this);
    watchClipboard(this);
    this.#watchControls();
    this.open((query) => query);
  }

  #part = (name) => this.frame.querySelector(`[data-${name}]`);
  #tell = (type, detail) => this.frame.dispatchEvent(new CustomEvent(type, { detail, bubbles: true }));
  focus = () => this.view.element.focus({ preventScroll: true });
  filters = () => filtersOf(this.query);
  showMenu = (column) => showMenu(this, column);

  get columns() { return this.rows.columns; }
  get reason() { return this.#part("reason").value; }
  get filled() { return this.rows.keys.length + this.#added.length; }
  // There is always a blank row to type in.
  get count() { return this.filled + (this.mayEdit && this.rows.mayAdd ? 1 : 0); }

  #watchControls() {
    const acts = {
      undo: () => this.saving.undo(), redo: () => this.saving.redo(), fill: () => this.edits.fillDown(), remove: () => this.edits.remove(),
    };
    this.frame.addEventListener("click", ({ target }) => {
      acts[target.dataset.do]?.();
      if (target === this.dialog) this.dialog.close();
      if (target.matches("[data-do], [data-refusal] button")) this.focus();
    });
    this.dialog.addEventListener("close", () => {
      if (this.editor.key === null) this.focus();
      this.#wake?.();
    });
    for (const type of ["keydown", "mousedown"]) this.frame.addEventListener(type, () => { this.#touches += 1; }, true);
    // Leaving by a button or a link waits for what is being saved.
    for (const type of ["submit", "click"]) {
      document.addEventListener(type, async (event) => {
        const control = type === "submit" ? event.submitter : !event.ctrlKey && !event.metaKey && event.target.closest("a[href]");
        if (!control || !this.saving.isSaving || event.defaultPrevented || this.dialog.contains(control)) return;
        event.preventDefault();
        await this.saving.inTurn(() => {});
        if (!this.saving.held.size) setTimeout(() => control.click());
      });
    }
    const search = document.querySelector("[data-grid-search]");
    search?.addEventListener("change", ({ target }) => target.type === "search" || search.requestSubmit());
    search?.addEventListener("submit", (event) => {
      event.preventDefault();
      const chosen = [...new FormData(search)].filter(([, value]) => value);
      this.open((query) => new URLSearchParams([...[...query].filter(([name]) => !search.elements.namedItem(name)), ...chosen]));
    });
  }

  // Gives a test of whether the person has pressed or clicked anything in the grid since now.
  watchTouches() {
    const before = this.#touches;
    return () => this.#touches !== before;
  }

  // Rows must not move under a cell that is being typed in, or a paste that is being asked about.
  async rowsMayMove() {
    while (this.editor.key !== null || this.dialog.open) await new Promise((wake) => { this.#wake = wake; });
  }

  // `revise` makes the new query from the present one. It waits its turn, so the rows come with every change before it.
  open(revise) {
    this.editor.close(true);
    const isTouched = this.watchTouches();
    return this.saving.inTurn(async () => {
      const { rows, selection, view } = this;
      const query = revise(this.query);
      view.element.ariaBusy = true;
      const answer = await rows.ask(query).finally(() => { view.element.ariaBusy = false; });
      await this.rowsMayMove();
      // Someone who has gone on working stays in their cell.
      const key = isTouched() && this.columns.length ? this.keyAt(selection.row) : null;
      const name = this.columns[selection.column]?.name;
      rows.open(answer);
      this.query = query;
      history.replaceState(null, "", `${location.pathname}${`${query}` && "?"}${query}`);
      this.ticked.clear();
      view.drawHead(query);
      view.element.scrollTop = 0;
      selection.select([this.placeOf(key) ?? 0, this.columns.findIndex((one) => one.name === name)]);
      if (key !== null) view.reveal(selection.row, selection.column);
      this.#part("filters").replaceChildren(...filterChips(this));
      this.#tell("query", query);
    });
  }

  // With `claim`, a place past the end becomes a new row.
  keyAt(at, claim = false) {
    const beyond = at - this.rows.keys.length;
    while (claim && beyond >= this.#added.length) this.#added.push(`new:${this.#made++}`);
    return this.rows.keys[at] ?? this.#added[beyond] ?? "";
  }

  // The reverse of `keyAt`. A row that is not listed has no place.
  placeOf(key) {
    const at = [...this.rows.keys, ...this.#added, ""].indexOf(key);
    return at < 0 ? undefined : at;
  }

  nameOf(key, place) {
    const name = this.shown(key, this.columns[0]).text;
    if (name || !key) return name || "new row";
    const at = place ?? this.placeOf(key);
    return at === undefined ? "A row that the filter hides" : `Row ${at + 1}`;
  }

  // What a cell shows: what was typed in it, or else what is stored.
  shown(key, column) {
    const row = this.rows.get(key);
    const isFirst = column === this.columns[0];
    const stored = row?.cells[column.name] ?? (row || !isFirst || isNew(key) ? BLANK : key ? LOADING : NEW_ROW);
    const draft = this.saving.draft(key, column.name);
    const problem = this.#problems.get(`${key} ${column.name}`) ?? (draft && this.#problems.get(`${key} `));
    if (!draft && !problem) return stored;
    const unit = /^[-+−\d\s.,]+$/.test(draft?.text) ? draft.unit : "";
    // A copy of it keeps its unit, as a copy of a stored value does.
    const entry = unit && column.numeric && unit !== "NPS" ? `${draft.text} ${unit}` : undefined;
    return { ...(draft ? { text: draft.text, unit, entry, isDraft: true } : stored), mark: problem ? "fault" : "", note: problem };
  }

  // What a bare number means in these rows: the one unit that is on the screen for all of them, or else none.
  unitOver(keys, column) {
    const units = new Set(keys.map((key) => this.shown(key, column).unit || column.unit));
    return units.size === 1 ? [...units][0] : "";
  }

  settle(answer, renamed) {
    const corners = [this.selection.row, this.selection.far[0]].map((at) => this.keyAt(at));
    this.#added = this.#added.filter((key) => !renamed.has(key));
    this.editor.key = renamed.get(this.editor.key) ?? this.editor.key;
    this.rows.settle(answer);
    this.selection.moveRows(...corners.map((key) => this.placeOf(renamed.get(key) ?? key)));
    this.#tell("saved");
  }

  showRow(key, name) {
    const row = this.placeOf(key);
    const column = this.columns.findIndex((one) => one.name === name);
    const { top, bottom } = this.selection.bounds;
    if (row !== undefined && (name !== undefined || row < top || row > bottom)) this.selection.moveTo(row, column < 0 ? this.selection.column : column);
  }

  showDialog(title, ...parts) {
    this.dialog.replaceChildren(make("div", {}, make("h2", {}, title), ...parts));
    this.dialog.ariaLabel = title;
    Object.assign(this.dialog.style, { margin: "", maxHeight: "" });
    this.dialog.showModal();
  }

  tick(top, bottom, isTicked) {
    for (const key of this.rows.keys.slice(top, bottom + 1)) this.ticked[isTicked ? "add" : "delete"](key);
    this.changed();
  }

  tickRange() {
    const { top, bottom } = this.selection.bounds;
    if (this.hasTicks) this.tick(top, bottom, !range(top, bottom).every((at) => this.ticked.has(this.keyAt(at))));
  }

  // After anything but a scroll or a move.
  changed() {
    const { saving, rows } = this;
    this.#wake?.();
    if (!this.columns.length) return;
    while (this.#added.length && !rows.isBusy(this.#added.at(-1))) this.#added.pop();
    for (const key of this.ticked) if (!rows.versions.has(key)) this.ticked.delete(key);
    this.#problems = new Map(saving.problems.map(({ key, column, message }) => [`${key} ${column}`, message]));
    this.selection.keepWithin();
    this.#part("count").textContent = counted(rows.keys.length, "row");
    if (this.mayEdit) {
      const hasSaved = saving.past.length || saving.future.length;
      this.#part("saved").textContent = saving.busy ? "Working…" : saving.held.size ? "Not saved" : hasSaved ? "Saved" : "";
      this.#part('do="undo"').disabled = !saving.past.length && !saving.held.size;
      this.#part('do="redo"').disabled = !saving.future.length || saving.held.size > 0;
      this.#part('do="remove"')?.toggleAttribute("hidden", !rows.mayRemove);
      showRefusal(this, this.#part("refusal"));
    }
    const isAll = this.ticked.size > 0 && this.ticked.size === rows.keys.length;
    Object.assign(this.view.tickAll, { checked: isAll, indeterminate: this.ticked.size > 0 && !isAll });
    this.#tell("ticks", this.ticked);
    this.draw();
  }

  draw() {
    if (!this.view?.widths) return;
    this.view.draw();
    const column = this.columns[this.selection.column];
    const { note = "", mark = "" } = this.count ? this.shown(this.keyAt(this.selection.row), column) : BLANK;
    const words = !note || note.startsWith(column.label) ? note : `${column.label}: ${note}`;
    if (this.#part("note").textContent !== words) this.#part("note").textContent = words;
    this.#part("note").dataset.mark = mark;
    this.#loadView();
  }

  // One request at a time, so that a long drag of the scroll bar asks only for where it is.
  async #loadView() {
    const [first, last] = this.view.inView;
    const named = this.saving.problems.slice(0, 100).map(({ key }) => key);
    const near = [...this.rows.keys.slice(Math.max(0, first - 10), last + 20), this.keyAt(this.selection.row), ...named];
    if (this.#isLoading || !near.some(this.rows.lacks)) return;
    this.#isLoading = true;
    try {
      await this.rows.load([...new Set([...near, ...this.rows.keys.slice(Math.max(0, first - 30), last + 60)])]);
      this.#isLoading = false;
      this.changed();
    } catch (error) {
      showNotice(`Some rows could not be fetched. ${error.message}`);
      setTimeout(() => { this.#isLoading = false; }, POLL_MS);
    }
  }

  // While a job works, its rows are asked for again.
  #follow(standing) {
    if (!standing.working || this.#poll) return;
    this.#poll = setTimeout(async () => {
      this.#poll = null;
      // Asked first, so that the last look at the rows comes after the job's end.
      const now = (await this.rows.ask("rows=").catch(() => ({ standing }))).standing;
      if (!now.working) this.#tell("saved");
      this.#follow(now);
      this.rows.outdateStale();
      this.draw();
    }, POLL_MS);
  }
}

export const grid = new Grid(document.querySelector("[data-grid]"));
