// Behaviour that any page can ask for with a data attribute, since inline scripts are forbidden.

function showNotice(text, level = "error") {
  const notice = document.createElement("p");
  notice.className = `notice ${level}`;
  notice.textContent = text;
  document.getElementById("notices").replaceChildren(notice);
}

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-back]")) history.back();
  const opener = event.target.closest("[data-menu]");
  opener?.setAttribute("aria-expanded", opener.getAttribute("aria-expanded") !== "true");
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(event.target)) menu.open = false;
  }
});

// On a narrow screen a row of tabs scrolls, and the current one may be out of sight.
for (const tab of document.querySelectorAll(":is(.project-bar nav, .tabs) [aria-current]")) {
  const row = tab.parentElement;
  row.scrollLeft = tab.offsetLeft - (row.clientWidth - tab.offsetWidth) / 2;
}

// Paper has nothing to click, so a printed page shows what is folded.
addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll(".folds > details:not([open])");
  const show = (open) => closed.forEach((fold) => { fold.open = open; });
  show(true);
  addEventListener("afterprint", () => show(false), { once: true });
});

document.addEventListener("keydown", (event) => {
  const menu = event.key === "Escape" && event.target.closest("details.menu[open]");
  if (menu) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// Arrow keys also change a closed list, so only a choice made by pointer applies at once.
let choseByPointer = false;
document.addEventListener("pointerdown", () => { choseByPointer = true; });
document.addEventListener("keydown", () => { choseByPointer = false; });
document.addEventListener("change", (event) => {
  if (choseByPointer && event.target.matches("[data-submit]")) event.target.form.requestSubmit();
});

// A job's end sends its page elsewhere, which would cancel a page that the reader has asked for.
// Polling goes on, so a reader who stays after all is sent there once they touch the page.
let isLeaving = false;
addEventListener("beforeunload", () => { isLeaving = true; });
for (const name of ["pageshow", "pointerdown", "keydown"]) {
  addEventListener(name, () => { isLeaving = false; });
}
document.addEventListener("htmx:beforeOnLoad", (event) => {
  if (isLeaving && event.target.id === "progress") event.preventDefault();
});

document.addEventListener("htmx:sendError", () => {
  showNotice("The server cannot be reached. Reload the page to try again.");
});

document.addEventListener("htmx:responseError", (event) => {
  const { xhr } = event.detail;
  const cause = xhr.getResponseHeader("Pipesizer-Cause");
  showNotice(cause ?? `The server answered ${xhr.status}. Reload the page to try again.`);
});
