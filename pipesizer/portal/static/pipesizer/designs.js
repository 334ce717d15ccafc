// Adds demand cases to a design's form.

const cases = document.querySelector("[data-cases]");
const addCase = document.querySelector("[data-add-case]");

function showRoom() {
  addCase.disabled = cases.children.length >= Number(cases.dataset.most);
}

addCase.addEventListener("click", () => {
  const blank = document.querySelector("[data-blank-case]").innerHTML;
  cases.insertAdjacentHTML("beforeend", blank.replaceAll("__index__", cases.children.length));
  cases.lastElementChild.querySelector("input").focus();
  showRoom();
});
showRoom();
