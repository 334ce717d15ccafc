// Changes to a whole range: paste, fill, clear and remove. Each is one batch.

import { button, counted, make, range } from "./dom.js";
import { put } from "./saving.js";

const MOST_CELLS = 200_000; // As in portal/grid/views.py.

// What gives a cell's value again, wherever it is typed.
export function exact(cell) {
  return cell.entry ?? cell.text ?? "";
}

export class Edits {
  constructor(grid) {
    this.grid = grid;
  }

  // `valueAt` gives { text, pasted } for a row's place in the range and a column, or nothing to leave the cell alone.
  #write(top, bottom, columns, valueAt) {
    const { grid } = this;
    const typed = columns.filter((column) => column?.editable);
    if (!typed.length) return showNotice("Those cells cannot be typed in.", "warning");
    if ((bottom - top + 1) * typed.length > MOST_CELLS) {
      return showNotice(`Nothing was changed: one change holds at most ${counted(MOST_CELLS, "cell")}. Import a file for more.`);
    }
    const keys = range(top, bottom).map((at) => grid.keyAt(at, true));
    const batch = new Map();
    for (const column of typed) {
      const unit = grid.unitOver(keys, column);
      keys.forEach((key, down) => {
        const value = valueAt(down, column);
        if (value) put(batch, key, column.name, { unit, ...value });
      });
    }
    grid.saving.save(batch);
  }

  // The selection, without the blank row at the end unless that is all of it.
  get #range() {
    const { top, bottom, left, right } = this.grid.selection.bounds;
    const columns = this.grid.columns.slice(left, right + 1);
    return { top, bottom: Math.max(top, Math.min(bottom, this.grid.filled - 1)), columns };
  }

  spread(text, more = {}) {
    const { top, bottom, columns } = this.#range;
    this.#write(top, bottom, columns, () => ({ text, ...more }));
  }

  // From the first row of the range, or from the row above a range of one row.
  async fillDown() {
    const { grid } = this;
    const { top, bottom, columns } = this.#range;
    const from = top === bottom ? top - 1 : top;
    if (from < 0) return;
    const key = grid.keyAt(from);
    const { keys } = grid.rows;
    try {
      if (grid.rows.lacks(key)) await grid.rows.load([key]);
    } catch (error) {
      return showNotice(`Nothing was filled. ${error.message}`);
    }
    if (keys !== grid.rows.keys) return showNotice("Nothing was filled, since the rows changed meanwhile. Fill them again.", "warning");
    this.#write(from + 1, bottom, columns, (_, column) => ({ text: exact(grid.shown(key, column)) }));
  }

  remove() {
    const { top, bottom } = this.grid.selection.bounds;
    const batch = new Map();
    for (const at of range(top, Math.min(bottom, this.grid.filled - 1))) put(batch, this.grid.keyAt(at), null);
    this.grid.saving.save(batch);
  }

  // `block` holds rows of texts. In one that was copied from a grid, a result is null.
  paste(block, isOurs) {
    const { grid } = this;
    const { top, bottom, left } = grid.selection.bounds;
    const width = block.reduce((most, row) => Math.max(most, row.length), 0);
    const more = { pasted: !isOurs };
    if (block.length === 1 && width === 1 && block[0][0] !== null) return this.spread(block[0][0], more);
    // It is repeated down a range that holds it a whole number of times.
    const tall = Math.min(bottom, grid.filled - 1) - top + 1;
    const height = tall > 0 && tall % block.length === 0 ? tall : block.length;
    const last = top + height - 1;
    const hasText = (across) => block.some((row) => row[across]);
    const into = (columns) => {
      const beyond = range(columns.length, width - 1).filter(hasText).length;
      if (beyond) return showNotice(`Nothing was pasted: it is ${counted(beyond, "column")} too wide to start here.`);
      if (last >= grid.filled && !grid.rows.mayAdd) {
        return showNotice(`Nothing was pasted: it runs ${counted(last - grid.filled + 1, "row")} past the end, and rows cannot be added here.`);
      }
      const places = new Map(columns.map((column, across) => [column, across]));
      this.#write(top, last, columns, (down, column) => {
        const text = block[down % block.length][places.get(column)];
        return typeof text === "string" ? { text, ...more } : null;
      });
      grid.selection.select([top, left], [last, grid.columns.indexOf(columns.at(-1))]);
    };
    const under = grid.columns.slice(left, left + width);
    const blocked = under.filter((column, across) => !column.editable && hasText(across));
    const typed = grid.columns.slice(left).filter(({ editable }) => editable).slice(0, width);
    if (blocked.length && typed.length && width > 1) this.#ask(blocked, under, typed, into);
    else into(under);
  }

  // Results lie between the columns that can be typed, and only the person knows whether the block has them too.
  #ask(blocked, under, typed, into) {
    const { grid } = this;
    const labels = (columns) => columns.map(({ label }) => label).join(", ");
    const choice = (words, columns) => make("p", {}, button(words, () => {
      grid.dialog.close();
      into(columns);
    }, ""), make("small", {}, `Into ${labels(columns.filter(({ editable }) => editable)) || "nothing"}`));
    grid.showDialog(
      "Paste over results",
      make("p", {}, `What you paste lies over ${labels(blocked)}, which cannot be typed.`),
      choice("It has no results: step over them", typed),
      choice("It has the results too: leave them out", under),
      button("Cancel", () => grid.dialog.close(), ""),
    );
  }
}
