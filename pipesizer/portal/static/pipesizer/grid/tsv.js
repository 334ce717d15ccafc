// The text that spreadsheets put on the clipboard: tabs between cells, and quotes round a cell with a tab or a break in it.

// A quote alone in its cell is a ditto mark, and opens nothing if a tab or another such quote follows.
const CELL = /(?!"(?=[\t\n])[^"]*(?:\t|\n"))"((?:[^"]|"")*)"(?=[\t\n]|$)|[^\t\n]*/y;
const FORMULA = /^'*\s*[=+\-@]/;
const NUMBER = /^[+-]?\d+([.,]\d+)?(e[+-]?\d+)?$/i;

export function readTsv(given) {
  const text = given.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  const rows = [[]];
  for (let at = 0; at <= text.length; at = CELL.lastIndex + 1) {
    CELL.lastIndex = at;
    const [whole, quoted] = CELL.exec(text);
    const cell = quoted?.replaceAll('""', '"') ?? whole;
    rows.at(-1).push(cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell);
    if (text[CELL.lastIndex] === "\n") rows.push([]);
  }
  return rows;
}

function written(text) {
  const safe = FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
  return /^"|[\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export function writeTsv(rows) {
  const lines = rows.map((row) => row.map(written).join("\t"));
  // A last line that is empty counts only if it is ended.
  return lines.join("\r\n") + (lines.at(-1) ? "" : "\r\n");
}
