// The form builder's rows and alternatives. The server draws every part; this only copies and hides.

const own = (rows, selector) =>
  [...rows.querySelectorAll(selector)].filter((element) => element.closest("[data-rows]") === rows);

function tidyRows(rows) {
  own(rows, "[data-position]").forEach((label, index) => { label.textContent = index + 1; });
  own(rows, "[data-add]")[0].disabled = own(rows, "[data-row]").length >= Number(rows.dataset.most);
}

// A row's key ties it to its stored value, so the key of a removed row is never used again.
let nextKey = Date.now();

function addRow(rows) {
  const [template] = own(rows, "template");
  const [body] = own(rows, "[data-body]");
  body.insertAdjacentHTML("beforeend", template.innerHTML.replaceAll(template.dataset.mark, nextKey++));
  tidyRows(rows);
  showChosen();
  body.lastElementChild.querySelector("select, input:not([type=hidden])").focus();
}

function removeRow(row) {
  const rows = row.closest("[data-rows]");
  row.remove();
  tidyRows(rows);
  own(rows, "[data-add]")[0].focus();
}

// Rows are read in the order in which the page has them.
function raiseRow(row) {
  if (row.previousElementSibling) row.after(row.previousElementSibling);
}

function showChosen() {
  for (const part of document.querySelectorAll("[data-chosen-by]")) {
    part.hidden = document.getElementById(part.dataset.chosenBy).value !== part.dataset.choice;
  }
}

function unfold(button) {
  const line = button.closest("tr").nextElementSibling;
  line.hidden = !line.hidden;
  button.setAttribute("aria-expanded", !line.hidden);
}

// A study's range and its units follow the input that is chosen.
function suggestRange({ form, selectedOptions: [{ dataset }] }) {
  const units = dataset.units ? dataset.units.split("|") : [];
  form.elements.start.value = dataset.start;
  form.elements.stop.value = dataset.stop;
  form.elements.unit.replaceChildren(...units.map((unit) => new Option(unit)));
  form.elements.unit.disabled = !units.length;
}

// Results on the page belong to the values that were sent, not to those being typed.
function markOutdated(element) {
  if (!element.closest("[data-inputs]")) return;
  for (const notice of document.querySelectorAll("[data-outdated]")) notice.hidden = false;
}

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-remove], [data-raise]")) markOutdated(target);
  if (target.closest("[data-unfold]")) unfold(target.closest("[data-unfold]"));
  if (target.matches("[data-add]")) addRow(target.closest("[data-rows]"));
  if (target.matches("[data-raise]")) raiseRow(target.closest("[data-row]"));
  if (target.matches("[data-remove]")) removeRow(target.closest("[data-row]"));
});

document.addEventListener("change", ({ target }) => {
  showChosen();
  if (target.matches("[data-range]")) suggestRange(target);
  if (target.dataset.presses) document.getElementById(target.dataset.presses).click();
});

document.addEventListener("input", ({ target }) => {
  if (target.name) markOutdated(target);
});

const hint = document.querySelector("[data-hint]");
const usualHint = hint?.textContent;

document.addEventListener("focusin", ({ target }) => {
  if (!target.closest(".explained")) return;
  hint.textContent = target.closest(".field")?.querySelector("small")?.textContent ?? usualHint;
});

// Enter would otherwise press the first button of the whole form.
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches(".save input")) {
    event.preventDefault();
    event.target.closest(".save").querySelector("button").click();
  }
});

document.addEventListener("submit", ({ submitter, defaultPrevented }) => {
  if (submitter?.dataset.busy && !defaultPrevented) showNotice(submitter.dataset.busy, "info");
});

addEventListener("pageshow", showChosen);
