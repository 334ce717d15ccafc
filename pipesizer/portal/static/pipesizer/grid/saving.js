// What was typed and is not yet stored, and the way back through what was.
//
// A batch is a Map of rows by key, each { cells: Map of { text, unit, pasted }, remove }. One batch is one change on the
// server. A refused one is held, stays on the screen, and goes again with the next, so nothing typed is lost.

export const isNew = (key) => key.startsWith("new:");
const DECIMAL_COMMA = (1.5).toLocaleString().includes(",");

export function put(batch, key, name, cell) {
  if (!batch.has(key)) batch.set(key, { cells: new Map(), remove: false });
  if (name === null) batch.get(key).remove = true;
  else batch.get(key).cells.set(name, cell);
}

function merged(batches) {
  const all = new Map();
  for (const [key, { cells, remove }] of batches.flatMap((batch) => [...batch])) {
    for (const [name, cell] of cells) put(all, key, name, cell);
    if (remove) put(all, key, null);
  }
  // A new row that was emptied or removed again is no change.
  return new Map([...all].filter(([key, { cells, remove }]) => !isNew(key) || (!remove && [...cells.values()].some(({ text }) => text))));
}

export class Saving {
  // The batches that were sent and are not stored, and all of them as one.
  #tried = [];
  held = new Map();
  problems = [];
  message = "";
  past = [];
  future = [];
  #waiting = [];
  #turn = Promise.resolve();
  #running = 0;
  #unsent = 0;
  #olderNotices = [];

  constructor(grid) {
    this.grid = grid;
    addEventListener("beforeunload", (event) => {
      if (this.isSaving || this.held.size || grid.editor.key !== null) event.preventDefault();
    });
  }

  get busy() {
    return this.#running > 0;
  }

  get isSaving() {
    return this.#unsent > 0;
  }

  has(key) {
    return this.held.has(key) || this.#waiting.some((batch) => batch.has(key));
  }

  draft(key, name) {
    return [this.held, ...this.#waiting].map((batch) => batch.get(key)?.cells.get(name)).findLast(Boolean);
  }

  // One at a time, since each needs the versions that the last one returned.
  inTurn(work) {
    this.#running += 1;
    this.#turn = this.#turn.then(work).catch((error) => showNotice(error.message)).finally(() => {
      this.#running -= 1;
      this.grid.changed();
    });
    this.grid.changed();
    return this.#turn;
  }

  // A change clears the notices that were there when it was made, but none that came while it was on its way.
  #change(work) {
    this.#olderNotices = [...document.getElementById("notices").children];
    this.inTurn(work);
  }

  save(batch = new Map()) {
    this.#waiting.push(batch);
    this.#unsent += 1;
    this.#change(() => {
      this.#tried = [...this.#tried, this.#waiting.shift()].filter(({ size }) => size);
      return this.#send().finally(() => { this.#unsent -= 1; });
    });
  }

  async #send() {
    this.held = merged(this.#tried);
    const { rows } = this.grid;
    const changes = [...this.held].map(([key, { cells, remove }]) => (
      { key, version: isNew(key) ? null : rows.versions.get(key) ?? "", cells: Object.fromEntries(cells), remove }
    ));
    // "4,6" is two sizes.
    const decimals = rows.columns.filter(({ numeric, unit }) => numeric && unit !== "NPS").map(({ name }) => name);
    try {
      const answer = changes.length && await this.#post({
        changes, reason: this.grid.reason, decimal_columns: decimals, decimal_comma: DECIMAL_COMMA,
      });
      if (changes.some(({ remove }) => remove)) await this.grid.rowsMayMove();
      this.#forget();
      if (answer) this.#settle(answer);
      if (answer.undo) [this.past, this.future] = [[...this.past, answer.undo], []];
    } catch (error) {
      if (error.stillSaving) return this.#leaveToServer(error);
      Object.assign(this, { problems: error.problems, message: error.message });
      rows.outdate(error.problems.filter(({ conflict }) => conflict).map(({ key }) => key));
    }
  }

  // The change stands, so it must not go again. No token came that would undo it, and older ones lie behind it.
  #leaveToServer({ message }) {
    this.grid.rows.outdate(this.held.keys());
    this.#forget();
    [this.past, this.future] = [[], []];
    showNotice(`${message} Reload the page in a moment to see it.`, "warning");
  }

  #post(body) {
    return this.grid.rows.ask("", { ...body, columns: this.grid.rows.columns.map(({ name }) => name) });
  }

  #settle(answer) {
    const renamed = new Map(Object.entries(answer.keys));
    this.#waiting = this.#waiting.map((batch) => new Map([...batch].map(([key, row]) => [renamed.get(key) ?? key, row])));
    for (const notice of this.#olderNotices) notice.remove();
    this.grid.settle(answer, renamed);
  }

  #forget() {
    Object.assign(this, { held: new Map(), problems: [], message: "" });
    this.#tried = [];
  }

  discard() {
    this.inTurn(() => {
      this.grid.rows.outdate(this.held.keys());
      this.#forget();
    });
  }

  // The person has been shown the other values, and keeps their own.
  overwrite() {
    const { rows } = this.grid;
    const keys = this.problems.filter(({ conflict }) => conflict).map(({ key }) => key);
    this.inTurn(async () => {
      await rows.load(keys);
      for (const key of keys) {
        if (rows.get(key)?.version === undefined) this.#tried.forEach((batch) => batch.delete(key));
        else rows.versions.set(key, rows.get(key).version);
      }
    });
    this.save();
  }

  // For the refused numbers of a column that had no unit.
  giveUnit(name, unit) {
    for (const { cells } of this.held.values()) {
      if (cells.has(name)) cells.get(name).unit ||= unit;
    }
    this.save();
  }

  // Of what is held, only the last edit goes.
  undo() {
    const isTouched = this.grid.watchTouches();
    this.#change(() => {
      if (!this.held.size) return this.#reverse(this.past, this.future, isTouched);
      this.grid.rows.outdate(this.#tried.pop().keys());
      return this.#send();
    });
  }

  redo() {
    const isTouched = this.grid.watchTouches();
    this.#change(() => this.held.size || this.#reverse(this.future, this.past, isTouched));
  }

  async #reverse(from, to, isTouched) {
    if (!from.length) return;
    const token = from.pop();
    try {
      const answer = await this.#post({ undo: token });
      await this.grid.rowsMayMove();
      this.#settle(answer);
      if (answer.undo) to.push(answer.undo);
      // Someone who has moved on would type in the wrong row.
      if (!isTouched()) this.grid.showRow(answer.versions[0]?.[0]);
    } catch (error) {
      if (error.stillSaving) return this.#leaveToServer(error);
      if (!error.conflict) from.push(token);
      throw error;
    }
  }
}
