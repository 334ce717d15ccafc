// A column's menu: its order, its filter, its width, and whether it stays in view.

import { button, make } from "./dom.js";

const KINDS = { contains: "has", one_of: "is", at_least: "≥", at_most: "≤" };
const escaped = (name) => name.replace(/[%:]/g, encodeURIComponent);
const nameOf = (term) => term.split(":")[0].replace(/%25|%3A/gi, decodeURIComponent);

// The column filters of a query, as records/column_filters.py reads them.
export function filtersOf(query) {
  return [...query].filter(([kind]) => Object.hasOwn(KINDS, kind)).map(([kind, term]) => (
    { kind, name: nameOf(term), value: term.slice(term.indexOf(":") + 1) }
  ));
}

function withFilters(query, name, terms) {
  const kept = [...query].filter(([kind, term]) => !Object.hasOwn(KINDS, kind) || nameOf(term) !== name);
  return new URLSearchParams([...kept, ...terms.map(([kind, value]) => [kind, `${escaped(name)}:${value}`])]);
}

export function filterChips(grid) {
  const filters = grid.filters();
  return [...new Set(filters.map(({ name }) => name))].map((name) => {
    const label = grid.columns.find((column) => column.name === name)?.label ?? name;
    const own = filters.filter((filter) => filter.name === name);
    const words = own.map(({ kind, value }, at) => `${at && kind === own[at - 1].kind ? "or" : KINDS[kind]} ${value || "blank"}`);
    const text = `${label} ${words.length > 3 ? `is one of ${words.length}` : words.join(" ")}`;
    const chip = button(text, () => grid.open((query) => withFilters(query, name, [])), "small grid-chip");
    chip.ariaLabel = `${text}: clear this filter`;
    return chip;
  });
}

const field = (label, input) => make("label", { className: "field" }, label, input);

function rangeFields(column, present) {
  const split = (kind) => present(kind)[0]?.match(/^(\S*) ?(.*)$/).slice(1) ?? [];
  const bounds = ["at_least", "at_most"].map((kind) => make("input", { name: kind, inputMode: "decimal", value: split(kind)[0] ?? "" }));
  const units = column.unit ? [column.unit] : column.units;
  const chosen = split("at_least")[1] || split("at_most")[1];
  const unit = make("select", {}, ...units.map((value) => make("option", { selected: value === chosen }, value)));
  const suffix = units.length === 1 ? ` (${units[0]})` : "";
  const parts = [field(`At least${suffix}`, bounds[0]), field(`At most${suffix}`, bounds[1])];
  if (units.length > 1) parts.push(field("Unit", unit));
  const terms = () => bounds.filter(({ value }) => value.trim()).map(({ name, value }) => (
    [name, `${value.replace(/\s/g, "").replace(/,(?!\d{3}$)/, ".")} ${unit.value}`.trim()]
  ));
  return [make("div", { className: "grid-pair" }, ...parts), terms];
}

function textFields(grid, column, present) {
  const contains = make("input", { value: present("contains")[0] ?? "" });
  const list = make("fieldset", { className: "grid-values", hidden: true }, make("legend", {}, "Is one of"));
  grid.rows.ask(new URLSearchParams({ values: column.name })).then(({ values }) => {
    list.hidden = !values?.length;
    for (const value of values ?? []) {
      const tick = make("input", { type: "checkbox", value, checked: present("one_of").includes(value) });
      list.append(make("label", {}, tick, ` ${value || "(blank)"}`));
    }
  }, (error) => showNotice(error.message));
  const terms = () => [
    ...(contains.value.trim() ? [["contains", contains.value.trim()]] : []),
    ...[...list.querySelectorAll(":checked")].map(({ value }) => ["one_of", value]),
  ];
  return [make("div", {}, field("Contains", contains), list), terms];
}

export function showMenu(grid, at) {
  const { view, dialog } = grid;
  const column = grid.columns[at];
  const act = (words, work) => button(words, () => {
    dialog.close();
    work();
  });
  const sort = (words, ordering) => act(words, () => grid.open((before) => {
    const query = new URLSearchParams(before);
    if (ordering) query.set("ordering", ordering);
    else query.delete("ordering");
    return query;
  }));
  const present = (kind) => grid.filters().filter((one) => one.name === column.name && one.kind === kind).map(({ value }) => value);
  const [fields, terms] = !column.filters ? [] : column.numeric ? rangeFields(column, present) : textFields(grid, column, present);
  const filter = (chosen) => grid.open((query) => withFilters(query, column.name, chosen));
  const row = (...parts) => make("p", { className: "actions" }, ...parts);
  const width = make("input", {
    type: "number", min: 50, max: 2000, step: "any", value: view.widths[at], oninput: () => view.resize(column.name, width.valueAsNumber || undefined),
  });
  grid.showDialog(
    column.label,
    row(sort("Sort ascending", column.name), sort("Sort descending", `-${column.name}`), grid.query.has("ordering") ? sort("Unsort", "") : ""),
    make("form", { method: "dialog", hidden: !fields, onsubmit: () => filter(terms()) }, fields ?? "",
      row(make("button", { className: "small primary" }, "Apply filter"), act("Clear filter", () => filter([])))),
    row(
      at === view.frozen - 1 ? act("Unfreeze", () => view.remember({ frozen: "" })) : act("Freeze up to here", () => view.remember({ frozen: column.name })),
      make("label", { className: "grid-width" }, "Width ", width),
    ),
  );
  const heading = view.head.querySelector(`[data-column="${at}"]`).getBoundingClientRect();
  const left = Math.max(4, Math.min(heading.left, innerWidth - dialog.offsetWidth - 4));
  const top = Math.max(4, Math.min(heading.bottom, innerHeight - 440));
  Object.assign(dialog.style, { margin: `${top}px 0 0 ${left}px`, maxHeight: `${innerHeight - top - 8}px` });
}
