// What lies round the grid of lines follows its filter and its ticks.

import { counted } from "./grid/dom.js";
import { grid } from "./grid/grid.js";

const selection = document.getElementById("selection");
const withQuery = (address, query) => `${new URL(address, location).pathname}?${query}`;

function followQuery(query) {
  for (const link of document.querySelectorAll("[data-with-query]")) link.href = withQuery(link.href, `${link.dataset.withQuery}&${query}`);
  for (const button of document.querySelectorAll("#selection [formaction]")) button.formAction = withQuery(button.formAction, query);
  for (const next of document.querySelectorAll('main [name="next"]')) next.value = location.pathname + location.search;
  document.getElementById("clear").hidden = [...query.keys()].every((name) => name === "empty");
}

grid.frame.addEventListener("query", ({ detail }) => followQuery(detail));
// The grid may have got its first rows before this script came.
followQuery(grid.query);

grid.frame.addEventListener("ticks", ({ detail: ticked }) => {
  if (!selection) return;
  const { id } = selection.elements;
  selection.hidden = !ticked.size;
  // By id, since the filter may find other lines by now.
  id.value = [...ticked];
  document.getElementById("ticked").textContent = `${counted(ticked.size, "line")} ticked`;
  const copy = document.getElementById("copy");
  copy.hidden = ticked.size !== 1;
  copy.search = copy.hidden ? "" : `copy=${id.value}`;
});
