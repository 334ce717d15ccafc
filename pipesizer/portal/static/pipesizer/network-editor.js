// The input tables of a network: keys and pasting as in a spreadsheet, and always a blank row.

const MOST_ROWS = 900; // The server takes a limited number of fields at once.
const form = document.querySelector("[data-editor]");
const blank = form.querySelector("template");
const rows = () => [...form.querySelectorAll("tbody [data-row]")];
const cellsOf = (row) => [...row.querySelectorAll('[name^="cell."]')];
let unsaved = "unsaved" in form.dataset;

function addRow() {
  form.querySelector("tbody").append(blank.content.cloneNode(true));
}

function placeOf(cell) {
  const row = cell.closest("[data-row]");
  return row && cell.name.startsWith("cell.") ? [rows().indexOf(row), cellsOf(row).indexOf(cell)] : [];
}

function noteChange(cell) {
  unsaved = true;
  cell.closest("td").classList.add("changed");
}

function fill(cell, text) {
  const choice = cell.options && [...cell.options].find(({ value }) => value === text.toLowerCase());
  // A word that is not on offer is kept, so that saving names it.
  if (cell.options && !choice) cell.add(new Option(text, text));
  cell.value = choice ? choice.value : text;
  noteChange(cell);
}

if (blank) {
  form.addEventListener("input", ({ target }) => {
    if (!target.closest("[data-row]")) return;
    noteChange(target);
    if (placeOf(target)[0] === rows().length - 1 && rows().length < MOST_ROWS) addRow();
  });

  form.addEventListener("keydown", (event) => {
    const [row, column] = event.target.name ? placeOf(event.target) : [];
    // Lists use the arrow keys themselves.
    const arrows = event.target.matches("select, [list]") ? {} : { ArrowDown: 1, ArrowUp: -1 };
    const step = { ...arrows, Enter: event.shiftKey ? -1 : 1 }[event.key];
    if (row === undefined || !step) return;
    event.preventDefault();
    const next = rows()[row + step];
    if (!next) return;
    cellsOf(next)[column].focus();
    cellsOf(next)[column].select?.();
  });

  form.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    const [top, left] = event.target.name ? placeOf(event.target) : [];
    if (top === undefined || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const lines = text.split(/\r?\n/).map((line) => line.split("\t"));
    const room = cellsOf(rows()[top]).length - left;
    if (top + lines.length > MOST_ROWS || lines.some((line) => line.slice(room).some(Boolean))) {
      showNotice(`Nothing was pasted: there is room for ${room} columns and ${MOST_ROWS - top} rows here. Import a workbook for more.`);
      return;
    }
    for (let count = rows().length; count <= top + lines.length; count++) addRow();
    const targets = rows().slice(top).map((row) => cellsOf(row).slice(left));
    lines.forEach((line, down) => {
      line.slice(0, room).forEach((value, across) => fill(targets[down][across], value.trim()));
    });
  });

  form.addEventListener("submit", () => { unsaved = false; });
  window.addEventListener("beforeunload", (event) => { if (unsaved) event.preventDefault(); });
  form.querySelector('[aria-invalid="true"]')?.focus();
}
